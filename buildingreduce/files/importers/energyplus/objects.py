"""The objects of an EnergyPlus model, with one set of field names for every version."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NoReturn

from buildingreduce.domain.envelope.description import LARGEST
from buildingreduce.domain.errors import InputError, did_you_mean
from buildingreduce.domain.names import folded, tidy

_RENAMED = {
    "flow_per_zone_floor_area": "flow_rate_per_floor_area",
    "flow_per_exterior_surface_area": "flow_rate_per_exterior_surface_area",
    "layer_3_material": "layer_3_name",
    "space_or_spacelist_name": "space_name",
}


def current_name(field_name: str) -> str:
    return (
        "zone_name" if field_name.startswith("zone_or_") else _RENAMED.get(field_name, field_name)
    )


@dataclass(frozen=True, eq=False)
class Entry:
    """One object. Its fields are text or numbers, and `groups` holds those that repeat."""

    type: str
    name: str
    where: str  # its file, and its line if that is known
    fields: Mapping[str, Any] = field(default_factory=dict)
    groups: tuple[Mapping[str, Any], ...] = ()

    @property
    def key(self) -> str:
        return folded(self.name)

    def refuse(self, fault: str) -> NoReturn:
        raise InputError(f'{self.where}: {self.type} "{self.name}": {fault}')

    def text(self, name: str) -> str:
        value = self.fields.get(name)
        return "" if value is None else tidy(str(value))

    def word(self, name: str) -> str:
        """A keyword or another object's name, in the form in which they are compared."""
        return self.text(name).casefold()

    def each(self) -> list["Entry"]:
        """The repeating groups, each as an object of its own."""
        return [Entry(self.type, self.name, self.where, group) for group in self.groups]

    def number(self, name: str, default: float | None = None, least: float = -LARGEST) -> float:
        """A field's number. Without a default, the field may not be blank."""
        text = self.word(name)
        if text in ("", "autocalculate", "autosize"):
            if default is None:
                self.refuse(f"{_spoken(name)} is missing. Give it a number.")
            return default
        try:
            value = float(re.sub(r"(?<=[\d.])d", "e", text))  # Fortran writes 1.0D+02
        except ValueError:
            value = math.nan
        if not abs(value) < LARGEST:
            self.refuse(
                f'{_spoken(name)} is "{self.text(name)}", not a usable number. Mend it, or look '
                "for a missing comma or a Version that does not match the file."
            )
        if value < least:
            self.refuse(f"{_spoken(name)} is {self.text(name)}. It must be {least:g} or more.")
        return value

    def positive(self, name: str, default: float | None = None) -> float:
        value = self.number(name, default)
        if value < 1 / LARGEST:
            self.refuse(f"{_spoken(name)} is {self.text(name)}. It must be above zero.")
        return value

    def stated(self, name: str) -> float:
        """A size that EnergyPlus works out unless it is above zero; then 0."""
        return max(self.number(name, 0.0), 0.0)

    def count(self, name: str) -> int:
        """A multiplier. EnergyPlus drops its fraction."""
        return int(self.number(name, 1.0, least=1))

    def refers_to(self, name: str, known: Mapping[str, "Entry"], what: str) -> "Entry":
        """The object that a field names."""
        if self.word(name) not in known:
            self.refuse(
                f'the {what} "{self.text(name)}" is not in the file. Mend the name, or see whether '
                "the file is cut short."
                + did_you_mean(self.text(name), (entry.name for entry in known.values()))
            )
        return known[self.word(name)]


def _spoken(name: str) -> str:
    return name.replace("_", " ").strip()


class Model:
    """Objects by type, in any letter case. It knows which types nobody asked for."""

    def __init__(self, entries: Iterable[Entry]) -> None:
        self._by_type: dict[str, list[Entry]] = {}
        self._asked = {"version"}
        for entry in entries:
            self._by_type.setdefault(entry.type.casefold(), []).append(entry)

    def all(self, *types: str) -> list[Entry]:
        self._asked.update(map(str.casefold, types))
        return [entry for name in types for entry in self._by_type.get(name.casefold(), ())]

    def one(self, type_name: str) -> Entry:
        """The object of a type that a file has once; a blank one if it is left out."""
        return next(iter(self.all(type_name)), Entry(type_name, "", ""))

    def named(self, *types: str) -> dict[str, Entry]:
        """Objects by folded name. An exact repeat counts once."""
        found: dict[str, Entry] = {}
        for entry in self.all(*types):
            first = found.setdefault(entry.key, entry)
            if not entry.name:
                entry.refuse("it has no name. Give it one.")
            if (first.type, first.fields, first.groups) != (entry.type, entry.fields, entry.groups):
                entry.refuse(f"another object has this name ({first.where}). Rename one of them.")
        return found

    def unread(self) -> list[list[Entry]]:
        return [entries for name, entries in self._by_type.items() if name not in self._asked]
