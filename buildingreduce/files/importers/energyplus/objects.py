"""The objects of an EnergyPlus model, with one set of field names for every version."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, NoReturn

from buildingreduce.domain.envelope.description import LARGEST
from buildingreduce.domain.errors import InputError, did_you_mean
from buildingreduce.domain.names import folded, tidy

MAX_TOLERATED = 200  # bad values in one file

_RENAMED = {
    "flow_per_zone_floor_area": "flow_rate_per_floor_area",
    "flow_per_exterior_surface_area": "flow_rate_per_exterior_surface_area",
    "layer_3_material": "layer_3_name",
    "space_or_spacelist_name": "space_name",
    "source_zone_or_space_name": "source_zone_name",
    "flow_rate_per_zone_floor_area": "flow_rate_per_floor_area",
    "people_per_zone_floor_area": "people_per_floor_area",
    "zone_floor_area_per_person": "floor_area_per_person",
    "watts_per_zone_floor_area": "watts_per_floor_area",
    "power_per_zone_floor_area": "watts_per_floor_area",
    "power_per_floor_area": "watts_per_floor_area",
    "power_per_area": "watts_per_floor_area",
    "power_per_person": "watts_per_person",
}


@lru_cache(maxsize=4096)
def current_name(field_name: str) -> str:
    return (
        "zone_name" if field_name.startswith("zone_or_") else _RENAMED.get(field_name, field_name)
    )


class BadValue(InputError):
    """A fault within one object, which the rest of the model can do without."""


@dataclass(frozen=True, eq=False)
class Entry:
    """One object. Its fields are text or numbers, and `groups` holds those that repeat."""

    type: str
    name: str
    where: str  # its file, and its line if that is known
    fields: Mapping[str, Any] = field(default_factory=dict)
    groups: tuple[Mapping[str, Any], ...] = ()

    @cached_property
    def key(self) -> str:
        return folded(self.name)

    def refuse(self, fault: str) -> NoReturn:
        name = f' "{self.name}"' if self.name else ""
        raise BadValue(f"{self.where}: {self.type}{name}: {fault}")

    def check_repeat(self, other: "Entry") -> None:
        """Refuse another object of this name, unless it is an exact repeat."""
        if (self.type, self.fields, self.groups) != (other.type, other.fields, other.groups):
            other.refuse(
                f"another object has this name ({self.where}). Remove one, or rename it if both "
                "are meant."
            )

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
        text = str(self.fields.get(name, "")).strip().lower()
        if text in ("", "none", "autocalculate", "autosize"):
            if default is None:
                self.refuse(f"{_spoken(name)} is missing. Give it a number.")
            return default
        try:
            value = float(text.replace("d", "e"))  # Fortran writes 1.0D+02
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

    def share(self, name: str, default: float) -> float:
        """A fraction, from 0 to 1."""
        value = self.number(name, default)
        if value != default and not 0 <= value <= 1:
            self.refuse(f"{_spoken(name)} is {self.text(name)}. It must be from 0 to 1.")
        return value

    def choice(self, name: str, words: Sequence[str]) -> str:
        """The keyword that a field holds; the first if it is blank."""
        found = [word for word in words if self.word(name) in ("", word.casefold())]
        if not found:
            fault = f'{_spoken(name)} is "{self.text(name)}".'
            self.refuse(f"{fault} Write one of {', '.join(words)}.")
        return found[0]

    def stated(self, name: str) -> float:
        """A size that EnergyPlus works out unless it is above zero; then 0."""
        return max(self.number(name, 0.0), 0.0)

    def count(self, name: str) -> int:
        """A multiplier. EnergyPlus drops its fraction."""
        return int(self.number(name, 1.0, least=1))

    def refers_to(self, name: str, known: Mapping[str, "Entry"], what: str) -> "Entry":
        """The object that a field names."""
        if self.word(name) not in known:
            fault = (
                f'the {what} "{self.text(name)}" is not in the file. Mend the name, or see whether '
                "the file is cut short."
            )
            near = did_you_mean(self.text(name), (entry.name for entry in known.values()))
            self.refuse(fault + near)
        return known[self.word(name)]


def _spoken(name: str) -> str:
    return name.replace("_", " ").strip()


class Model:
    """Objects by type, in any letter case. It knows which types nobody asked for."""

    def __init__(self, entries: Iterable[Entry]) -> None:
        self._by_type: dict[str, list[Entry]] = {}
        self._asked = {"version"}
        self.faults: dict[str, None] = {}  # the messages of those that were tolerated
        self.attempts = 0
        for entry in entries:
            self._by_type.setdefault(entry.type.casefold(), []).append(entry)

    def all(self, *types: str) -> list[Entry]:
        self._asked.update(map(str.casefold, types))
        return [entry for name in types for entry in self._by_type.get(name.casefold(), ())]

    def peek(self, pattern: str) -> list[Entry]:
        """The objects whose type matches. They still count as unread."""
        types = (name for name in self._by_type if re.fullmatch(pattern, name, re.IGNORECASE))
        return [entry for name in types for entry in self._by_type[name]]

    @contextmanager
    def tolerating(self) -> Iterator[None]:
        """A bad value ends this block alone, and is kept in `faults`."""
        self.attempts += 1
        try:
            yield
        except BadValue as fault:
            self.faults[str(fault)] = None
            if len(self.faults) > MAX_TOLERATED:
                raise InputError(*self.faults) from None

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
            first.check_repeat(entry)
        return found

    def first_named(self, *types: str) -> dict[str, Entry]:
        """As `named`, but never refused: for objects that the model may not need."""
        return {entry.key: entry for entry in reversed(self.all(*types))}

    def unread(self) -> list[list[Entry]]:
        return [entries for name, entries in self._by_type.items() if name not in self._asked]
