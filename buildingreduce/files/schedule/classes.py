"""The classes of construction, from data/construction_classes.csv."""

import csv
import re
import unicodedata
from functools import cache
from typing import NamedTuple

from buildingreduce.domain.envelope.description import NATURAL_CONVECTION
from buildingreduce.domain.envelope.fabric import INSIDE_COEFFICIENT
from buildingreduce.domain.envelope.two_mass import SURFACE_PER_FLOOR
from buildingreduce.domain.names import folded
from buildingreduce.files.bundled import bundled


class ConstructionClass(NamedTuple):
    """Its figures are per square metre of floor."""

    name: str
    capacitance: float  # [J/(m²·K)]
    mass_area: float  # of the surfaces that have the mass behind them [m²/m²]

    @property
    def conductance(self) -> float:
        """From the air to the mass [W/(m²·K)], with the films of an imported room.

        In series: Hc = A / (1/hc - 1/h) from the air to all surfaces, and Gm = h Am to the mass.
        """
        if not self.mass_area:
            return 0.0
        to_surfaces = SURFACE_PER_FLOOR / (1 / NATURAL_CONVECTION - 1 / INSIDE_COEFFICIENT)
        return 1 / (1 / to_surfaces + 1 / (INSIDE_COEFFICIENT * self.mass_area))


def find_class(name: str) -> ConstructionClass | None:
    return _classes().get(_key(name))


def _key(name: str) -> str:
    return re.sub(r"[\s_-]", "", folded(unicodedata.normalize("NFKC", name)))


@cache
def _classes() -> dict[str, ConstructionClass]:
    path = bundled("data") / "construction_classes.csv"
    _, *rows = csv.reader(path.read_text(encoding="utf-8").splitlines())
    return {
        _key(spelling): ConstructionClass(name, 1000 * float(capacitance), float(mass_area))
        for name, capacitance, mass_area, other_names, _ in rows
        for spelling in (name, *other_names.split(";"))
    }
