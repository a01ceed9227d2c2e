"""Reducing a building."""

from buildingreduce.reduction.reduce import reduce
from buildingreduce.reduction.result import Reduction

__all__ = ["Reduction", "reduce"]
