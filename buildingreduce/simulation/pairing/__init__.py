"""Matching a reduced building to the full one that it was made from."""

from buildingreduce.simulation.pairing.pairs import Pair, pair
from buildingreduce.simulation.pairing.record import ReductionRecord

__all__ = ["Pair", "ReductionRecord", "pair"]
