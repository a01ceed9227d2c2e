"""A gbXML document: its elements by id, and their numbers and polygons in SI units."""

import re
from functools import cached_property
from typing import NoReturn
from xml.etree.ElementTree import Element

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.constants import HOUR
from buildingreduce.domain.envelope.description import LARGEST
from buildingreduce.domain.envelope.geometry import turned
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.names import tidy
from buildingreduce.domain.weather.hourly import ZERO_CELSIUS
from buildingreduce.files.importers.gbxml.parsing import parse
from buildingreduce.files.tables.findings import quoted
from buildingreduce.files.units.quantities import BTU, FAHRENHEIT, FOOT, R_VALUE, U_VALUE

POUND = 0.45359237  # kg
INCH = FOOT / 12
LENGTHS = {
    "Meters": 1.0,
    "Feet": FOOT,
    "Kilometers": 1e3,
    "Centimeters": 1e-2,
    "Millimeters": 1e-3,
    "Miles": 5280 * FOOT,
    "Yards": 3 * FOOT,
    "Inches": INCH,
}
# Every unit of the schema, by quantity. The root element gives those of the first three.
UNITS = {
    "length": LENGTHS,
    "area": {f"Square{name}": size**2 for name, size in LENGTHS.items()},
    "volume": {f"Cubic{name}": size**3 for name, size in LENGTHS.items()},
    "U-value": {"WPerSquareMeterK": 1.0, "BtuPerHourSquareFtF": U_VALUE.ip_size},
    "R-value": {"SquareMeterKPerW": 1.0, "HrSquareFtFPerBTU": R_VALUE.ip_size},
    "Conductivity": {"WPerMeterK": 1.0, "WPerCmC": 100.0, "BtuPerHourFtF": U_VALUE.ip_size * FOOT},
    "Density": {
        "KgPerCubicM": 1.0,
        "GramsPerCubicCm": 1e3,
        "LbsPerCubicFt": POUND / FOOT**3,
        "LbsPerCubicIn": POUND / INCH**3,
    },
    "SpecificHeat": {"JPerKgK": 1.0, "BTUPerLbF": BTU / POUND / FAHRENHEIT},
    "flow per area": {
        "LPerSecPerSquareM": 1e-3,
        "CFMPerSquareFoot": FOOT / 60,
        "CubicMPerSecPerSquareM": 1.0,
        "CubicMPerHourPerSquareM": 1 / HOUR,
    },
    "power per area": {"WattPerSquareMeter": 1.0, "WattPerSquareFoot": FOOT**-2},
    "PeopleHeatGain": {"WattPerPerson": 1.0, "BtuPerHourPerson": BTU / HOUR},
    "PeopleNumber": {"NumberOfPeople": 1.0, "SquareMPerPerson": 1.0, "SquareFtPerPerson": FOOT**2},
}
# The size of a degree [K], and the reading at 0 °C.
TEMPERATURES = {
    "C": (1.0, 0.0),
    "K": (1.0, ZERO_CELSIUS),
    "F": (FAHRENHEIT, 32.0),
    "R": (FAHRENHEIT, ZERO_CELSIUS / FAHRENHEIT),
}
COMMA = re.compile(r"\s*[-+]?\d+,\d+(?:[eE][-+]?\d+)?\s*")
THOUSANDS = re.compile(r"\s*[-+]?[1-9]\d{0,2},\d{3}\s*")
_SIZES = {kind: {u.casefold(): size for u, size in units.items()} for kind, units in UNITS.items()}


def label(element: Element) -> str:
    """What a person would call it."""
    return tidy(element.findtext("Name") or "") or tidy(element.get("id", "")) or element.tag


class Document:
    """A value that cannot be used costs a note, and counts as left out."""

    def __init__(self, text: str, file: str, notes: Notes) -> None:
        self.file, self.notes = file, notes
        self.root = parse(text, file)
        self._by_id = {(e.tag, e.get("id")): e for e in self.root.iter() if e.get("id")}
        self.north = 0.0  # the azimuth of the y axis [degrees]
        if (location := self.root.find("Campus/Location")) is not None:
            self.north = self.number(location, location.find("CADModelAzimuth")) or 0.0

    def refuse(self, owner: Element, fault: str) -> NoReturn:
        raise InputError(f'{self.file}: {owner.tag} "{label(owner)}": {fault}')

    def pass_over(self, owner: Element, child: Element, why: str) -> None:
        """Note a value that is not used."""
        name = f"{owner.tag} {label(owner)}: {child.tag} {quoted(tidy(child.text or ''))}"
        self.notes.add(
            "skipped", f"Values {why}: taken as left out", name, code="unusable-value", warning=True
        )

    def find(self, tag: str, identifier: str | None) -> Element | None:
        return self._by_id.get((tag, identifier))

    def as_number(self, text: str | None) -> float | None:
        """None for anything but a usable number."""
        try:
            value = float(text or "")
        except ValueError:
            if not (text and COMMA.fullmatch(text) and self._writes_commas):
                return None
            self.notes.add(
                "assumed",
                "Numbers with a comma: it is the decimal mark",
                "gbXML",
                code="decimal-comma",
            )
            value = float(text.replace(",", "."))
        return value if abs(value) < LARGEST else None

    @cached_property
    def _writes_commas(self) -> bool:
        """Whether each comma is a decimal mark. In 1,500 alone it may part the thousands."""
        texts = [e.text for e in self.root.iter() if e.text and "," in e.text]
        unclear = [bool(THOUSANDS.fullmatch(text)) for text in texts if COMMA.fullmatch(text)]
        points = any("." in (e.text or "") for e in self.root.iter("Coordinate"))
        return not all(unclear) and not (points and any(unclear))

    def number(self, owner: Element, child: Element | None) -> float | None:
        """None for a value that is left out, blank or no number."""
        if child is None or not child.text or child.text.isspace():
            return None
        if (value := self.as_number(child.text)) is None:
            self.pass_over(owner, child, "that are not usable numbers")
        return value

    def amount(
        self, owner: Element, child: Element | None, quantity: str = "", unit: str | None = None
    ) -> float | None:
        """A size or a property in SI units. Its own unit beats `unit`, and that the root's."""
        value = self.number(owner, child)
        if child is None or value is None:
            return None
        if value < 0:
            self.pass_over(owner, child, "below zero")
            return None
        if value < 1 / LARGEST or quantity == "plain":
            return value if value >= 1 / LARGEST else 0.0
        quantity = quantity or child.tag
        size = self._unit_size(quantity, child.get("unit") or unit)
        if size is None:
            self.pass_over(owner, child, f"whose unit is none of {', '.join(UNITS[quantity])}")
        return size and value * size

    def value(
        self, owner: Element, path: str, quantity: str = "", unit: str | None = None
    ) -> float:
        """`amount` of the child at this path; 0 if it is left out."""
        return self.amount(owner, owner.find(path), quantity, unit) or 0.0

    def fraction(self, owner: Element, child: Element | None) -> float | None:
        """From 0 to 1. Some exporters write 0.7 and call it a percentage."""
        value = self.amount(owner, child, "plain")
        if child is None or value is None or value <= 1:
            return value
        if value <= 100 and child.get("unit") == "Percent":
            return value / 100
        self.pass_over(owner, child, "above 1, for a fraction")
        return None

    def celsius(self, value: float, unit: str | None = None) -> float | None:
        """None where neither `unit` nor the root gives a unit of temperature."""
        unit = (unit or self.root.get("temperatureUnit", "")).strip().upper()
        size, zero = TEMPERATURES.get(unit, (None, 0.0))
        return size and (value - zero) * size

    def _unit_size(self, quantity: str, unit: str | None) -> float | None:
        unit = unit or self.root.get(f"{quantity}Unit", "")
        return _SIZES[quantity].get(unit.strip().casefold())

    def points(self, owner: Element, parent: Element, unit: str | None) -> FloatArray:
        """The CartesianPoints of an element, by (x, y, z) [m]; none if any is faulty."""
        rows = [
            [self.as_number(coordinate.text) for coordinate in point.findall("Coordinate")]
            for point in parent.findall("CartesianPoint")
        ]
        rows = [row for row in rows if row]  # an empty point is a placeholder
        if not rows or any(len(row) not in (2, 3) or None in row for row in rows):
            what = "Polygons and corners with a missing or faulty coordinate"
            self.notes.add(
                "skipped",
                what,
                *([f"{owner.tag} {label(owner)}"] if rows else []),
                code="unusable-polygon",
                warning=True,
            )
            return np.zeros((0, 3))
        size = self._unit_size("length", unit) or self._unit_size("length", None)
        if size is None:
            raise InputError(
                f"{self.file}: its length has no unit that gbXML knows. In <gbXML>, write "
                f'lengthUnit="Meters", or one of {", ".join(list(LENGTHS)[1:])}.'
            )
        return np.array([[*row, 0.0][:3] for row in rows], float) * size

    def loops(self, owner: Element, geometry: str) -> list[FloatArray]:
        """The polygons of a PlanarGeometry or a ShellGeometry, with y to the north."""
        found = []
        for holder in owner.findall(geometry):
            found += [
                self.points(owner, loop, holder.get("unit")) for loop in holder.iter("PolyLoop")
            ]
        return [self.northed(loop) for loop in found if len(loop) >= 3]

    def northed(self, vertices: FloatArray) -> FloatArray:
        return turned(vertices, self.north) if self.north else vertices
