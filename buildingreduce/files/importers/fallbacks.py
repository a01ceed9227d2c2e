"""The table of constructions that stand in for those that a model lacks."""

import math
from dataclasses import replace
from pathlib import Path

from buildingreduce.domain.envelope.description import (
    LARGEST,
    Construction,
    Layer,
    Opening,
    Surface,
    Zone,
)
from buildingreduce.domain.envelope.fabric import INSULATION_RESISTANCE
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.domain.errors import did_you_mean
from buildingreduce.domain.names import folded
from buildingreduce.files.bundled import bundled
from buildingreduce.files.tables.reader import Column, Findings, read_table
from buildingreduce.files.units.quantities import AREAL_CAPACITANCE, U_VALUE

SURFACES = {
    ("wall", "outdoors"): "exterior wall",
    ("ceiling", "outdoors"): "roof",
    ("floor", "outdoors"): "exposed floor",
    ("wall", "ground"): "ground wall",
    ("ceiling", "ground"): "ground wall",
    ("floor", "ground"): "ground floor",
}
ELEMENTS = (
    *dict.fromkeys(SURFACES.values()),
    "interior wall",
    "interior floor",
    "window",
    "skylight",
    "interior window",
    "door",
    "interior door",
)
COLUMNS = (
    Column("element"),
    Column("u_value", U_VALUE, sign="positive"),
    Column("capacitance", AREAL_CAPACITANCE, required=False, blanks=True),
    Column("source", required=False, blanks=True),
)


class Fallbacks:
    """The bundled table, with the rows of the user's table in place of its own."""

    def __init__(self, table: Path | None, notes: Notes) -> None:
        self._notes = notes
        self._rows = self._read(bundled("data") / "constructions.csv", "the bundled table")
        if table:
            self._rows |= self._read(table, table.name)

    def completed(self, zone: Zone) -> Zone:
        """The zone with a whole construction on every surface and opening."""
        return replace(zone, surfaces=tuple(map(self._completed_surface, zone.surfaces)))

    def _completed_surface(self, surface: Surface) -> Surface:
        construction = self.of_surface(surface)
        openings = (replace(o, construction=self.of_opening(o, surface)) for o in surface.openings)
        return replace(surface, construction=construction, openings=tuple(openings))

    def of_surface(self, surface: Surface) -> Construction:
        inner = "interior wall" if surface.kind == "wall" else "interior floor"
        element = SURFACES.get((surface.kind, surface.boundary), inner)
        return self._completed(surface.construction, element, surface.name)

    def of_opening(self, opening: Opening, surface: Surface) -> Construction:
        element = "door" if opening.is_door else "window"
        if surface.boundary in ("zone", "adiabatic"):
            element = f"interior {element}"
        elif surface.kind == "ceiling" and not opening.is_door:
            element = "skylight"
        return self._completed(opening.construction, element, opening.name)

    def _completed(self, given: Construction | None, element: str, name: str) -> Construction:
        if given is not None and given.layers is not None:
            return given
        u_value, capacitance, origin = self._rows[element]
        # Insulation between two masses gives the air on each side the whole of the table's figure.
        mass = Layer(0.0, capacitance)
        layers = (mass, Layer(INSULATION_RESISTANCE), mass)
        stored = f"{capacitance / 1000:.3g} kJ/(m²·K)"
        if given is None:
            what = f"No construction: {element} of {origin}, {u_value:.3g} W/(m²·K) and {stored}"
            self._notes.add("filled in", what, name, code="no-construction", warning=True)
            return Construction(layers, u_value=u_value, glazed=element in ("window", "skylight"))
        what = f"A U-value but no layers: the mass of {element} of {origin}, {stored}"
        self._notes.add("filled in", what, name, code="no-layers")
        return replace(given, layers=layers)

    def _read(self, path: Path, origin: str) -> dict[str, tuple[float, float, str]]:
        findings = Findings()
        table = read_table(path, COLUMNS, findings)
        rows = {}
        for i, written in enumerate(table.text["element"]):
            element = folded(written.replace("_", " "))
            u_value, capacitance = (float(table.numbers[c][i]) for c in ("u_value", "capacitance"))
            if element and element not in ELEMENTS:
                mend = did_you_mean(element, ELEMENTS) or f" Use one of: {', '.join(ELEMENTS)}."
                table.fault(i, "element", f'"{written}" is not a kind of element.{mend}')
            elif element in rows:
                table.fault(i, "element", f'"{written}" has a row already. Delete one of them.')
            elif u_value > LARGEST or capacitance > LARGEST:
                table.fault(i, "", "a value is far too large. Check its unit.")
            elif math.isnan(capacitance):
                # A table of U-values alone keeps the bundled masses.
                keeps = element and "capacitance" not in table
                capacitance = self._rows[element][1] if keeps else 0.0
            rows[element] = (u_value, capacitance, origin)
        findings.raise_problems()
        self._notes.add(
            "assumed", f"In reading {origin}", *findings.warnings, code="constructions-table"
        )
        return rows
