"""Writing what a reduction gives programs: tables, matrices and the summary."""

from pathlib import Path

from buildingreduce.domain.logs.members import Members
from buildingreduce.files.exporters.matrices import write_models
from buildingreduce.files.floorplan.readout import write_readout
from buildingreduce.files.floorplan.writer import write_tables
from buildingreduce.files.logs.members import write_members
from buildingreduce.reduction.result import Reduction
from buildingreduce.report.reduction.summary import write_summary
from buildingreduce.report.reduction.tables import write_result_tables


def write_files(reduction: Reduction, folder: Path, units: str, step: float | None) -> None:
    """Write everything but the report straight into an existing folder."""
    write_tables(reduction.reduced, folder, units)
    write_result_tables(reduction, folder, units)
    write_members(Members.of(reduction.full, reduction.clusters), folder, units)
    write_models(
        reduction.reduced,
        [folder / "model.mat", folder / "model.npz"],
        step,
        readout=reduction.readout,
    )
    if reduction.readout:
        write_readout(reduction.readout, folder / "readout.csv")
    write_summary(reduction, folder / "summary.json", units, step)
