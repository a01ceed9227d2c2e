"""A building under ideal thermostats, which heat and cool without limit."""

from buildingreduce.domain.operation.thermostats.run import OperatedRun, run_thermostats

__all__ = ["OperatedRun", "run_thermostats"]
