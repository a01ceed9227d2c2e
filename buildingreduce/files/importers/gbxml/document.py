"""A gbXML document: its elements by id, and their numbers and polygons in SI units."""

import math
from typing import NoReturn
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.constants import HOUR
from buildingreduce.domain.envelope.description import LARGEST
from buildingreduce.domain.envelope.geometry import turned
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.names import tidy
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
}
_SIZES = {kind: {u.casefold(): size for u, size in units.items()} for kind, units in UNITS.items()}


def label(element: Element) -> str:
    """What a person would call it."""
    return tidy(element.findtext("Name") or "") or tidy(element.get("id", "")) or element.tag


class Document:
    def __init__(self, text: str, file: str) -> None:
        self.file = file
        self.root = _parse(text, file)
        self._by_id = {(e.tag, e.get("id")): e for e in self.root.iter() if e.get("id")}
        self._north = 0.0
        if (location := self.root.find("Campus/Location")) is not None:
            self._north = self.number(location, location.findtext("CADModelAzimuth")) or 0.0

    def refuse(self, owner: Element, fault: str) -> NoReturn:
        raise InputError(f'{self.file}: {owner.tag} "{label(owner)}": {fault}')

    def find(self, tag: str, identifier: str | None) -> Element | None:
        return self._by_id.get((tag, identifier))

    def number(self, owner: Element, text: str | None) -> float | None:
        """None for a value that is left out or blank."""
        if not text or text.isspace():
            return None
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not abs(value) < LARGEST:
            self.refuse(
                owner, f'"{tidy(text)}" is not a usable number. Write it with a decimal point.'
            )
        return value

    def unit_size(self, owner: Element, quantity: str, unit: str | None) -> float:
        unit = unit or self.root.get(f"{quantity}Unit" if quantity.islower() else "")
        size = _SIZES[quantity].get((unit or "").strip().casefold())
        if size is None:
            fault = f'the unknown unit "{unit}"' if unit else "no unit"
            self.refuse(
                owner, f"its {quantity} has {fault}. Use one of {', '.join(UNITS[quantity])}."
            )
        return size

    def value(
        self, owner: Element, path: str, quantity: str = "", unit: str | None = None
    ) -> float:
        """A size or a property in SI units; 0 if it is left out. Its own unit beats `unit`."""
        child = owner.find(path)
        value = None if child is None else self.number(owner, child.text)
        if child is None or value is None or abs(value) < 1 / LARGEST:
            return 0.0
        if value < 0:
            self.refuse(owner, f"its {child.tag} is {value:g}. It must be 0 or more.")
        return value * self.unit_size(owner, quantity or path, child.get("unit") or unit)

    def points(self, owner: Element, parent: Element, unit: str | None) -> FloatArray:
        """The CartesianPoints of an element, by (x, y, z) [m]."""
        rows = []
        for point in parent.iterfind("CartesianPoint"):
            row = [self.number(owner, c.text) for c in point.iterfind("Coordinate")]
            if len(row) not in (2, 3) or None in row:
                self.refuse(owner, "one of its points lacks a coordinate. Export it again.")
            rows.append([*row, 0.0][:3])
        return np.array(rows, float).reshape(-1, 3) * self.unit_size(owner, "length", unit)

    def loops(self, owner: Element, geometry: str) -> list[FloatArray]:
        """The polygons of a PlanarGeometry or a ShellGeometry, with y to the north."""
        found = []
        for holder in owner.iterfind(geometry):
            loops = holder.findall("PolyLoop") + holder.findall("ClosedShell/PolyLoop")
            found += [self.points(owner, loop, holder.get("unit")) for loop in loops]
        return [self.northed(loop) for loop in found if len(loop) >= 3]

    def northed(self, vertices: FloatArray) -> FloatArray:
        return turned(vertices, self._north)


def _parse(text: str, file: str) -> Element:
    try:
        root = ElementTree.fromstring(text.lstrip().rstrip("\x1a\0 \t\r\n"))
    except DefusedXmlException:
        raise InputError(
            f"{file} declares XML entities, which gbXML has no use for. Remove its DOCTYPE."
        ) from None
    except ParseError as error:
        raise InputError(
            f"{file} is not whole, valid XML ({error}). If it is cut short, export it again."
        ) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag.casefold() != "gbxml":
        raise InputError(
            f"{file} is XML, but its root is <{root.tag}> and not <gbXML>. Give an IDF, epJSON or "
            "gbXML file."
        )
    return root
