"""IDF and epJSON text to objects. idfkit supplies the order of the fields in each version.

The text is split here because idfkit's own parser passes over text that is damaged or cut short.
"""

import json
import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.names import tidy
from buildingreduce.files.importers.energyplus.objects import Entry, Model, current_name
from buildingreduce.files.limits import MAX_CELLS, MAX_ROWS

Version = tuple[int, int]

OLDEST: Version = (3, 0)  # earlier files name every object differently
OLDEST_SCHEMA: Version = (8, 9)
# One version for each order of the fields that we read.
LAYOUTS: tuple[Version, ...] = ((99, 0), (22, 1), (9, 5), (8, 9), (6, 0))
# Fields of the oldest schema that came in with a later version than OLDEST.
ADDED_IN: dict[str, tuple[Version, str]] = {
    "Zone": ((7, 0), "floor_area"),
    "OtherEquipment": ((8, 6), "fuel_type"),
    "WindowMaterial:Gas": ((7, 2), ".*_coefficient_c"),
}
# The fields of these shift between versions, or are lost after a missing semicolon.
STRICT = re.compile(r"Fenestration.*|Window|GlazedDoor|Zone|Material(:NoMass)?|InternalMass")


class Statement(NamedTuple):
    line: int
    type: str
    values: list[str]


def split_idf(text: str, file: str) -> list[Statement]:
    """The objects of an IDF file, as they are written."""
    text = re.sub(r"!.*", "", re.sub(r"\r\n?", "\n", text)).rstrip("\x1a\0 \t\n")
    _check_size(text.count(";"), text.count(","), file)
    if macro := re.search(r"^[ \t]*##\w+", text, re.MULTILINE):
        raise InputError(
            f"{file} holds the macro {macro[0].strip()}. Run EPMacro on it, and import the IDF "
            "file that it writes."
        )
    statements, line = [], 1
    *whole, rest = text.split(";")
    for chunk in [*whole, rest]:
        start = line + chunk.count("\n", 0, len(chunk) - len(chunk.lstrip()))
        line += chunk.count("\n")
        type_name, *values = (value.strip() for value in chunk.split(","))
        if type_name or values:
            statements.append(Statement(start, type_name, values))
    if rest.strip():
        last = statements[-1]
        raise InputError(
            f'{file}, line {last.line}: the file ends inside "{tidy(last.type)[:40]}", before its '
            "semicolon. It seems to be cut short: save or copy it again."
        )
    for statement in statements:
        if not re.fullmatch(r"[A-Za-z][^\n]*", statement.type):
            raise InputError(
                f'{file}, line {statement.line}: "{tidy(statement.type)[:40]}" is not the type of '
                'an object. Start a comment with "!", and end only the last field with ";".'
            )
    return statements


def _check_size(objects: int, fields: int, file: str) -> None:
    for count, limit, what in ((objects, MAX_ROWS, "objects"), (fields, MAX_CELLS, "fields")):
        if count > limit:
            raise InputError(
                f"{file} has {count:,} {what}, over the limit of {limit:,}. Import the building "
                "in parts."
            )


def stated_version(statements: Sequence[Statement], file: str) -> Version | None:
    for _, type_name, values in statements:
        if type_name.casefold() == "version" and values:
            match = re.match(r"(\d{1,3})(?:\.(\d{1,3}))?", values[0])
            version = match and (int(match[1]), int(match[2] or 0))
            if version and version < OLDEST:
                raise InputError(
                    f"{file} is for EnergyPlus {values[0]}, and versions from 3.0 can be read. "
                    "Update it with EnergyPlus's IDFVersionUpdater."
                )
            return version
    return None


def idf_model(statements: Sequence[Statement], version: Version, file: str, notes: Notes) -> Model:
    from idfkit import ENERGYPLUS_VERSIONS, get_schema

    known = [v for v in ENERGYPLUS_VERSIONS if v[:2] <= max(version, OLDEST_SCHEMA)]
    schema = get_schema(max(known))
    types = {name.casefold(): name for name in schema.object_types}
    types["zoneinfiltration"] = "ZoneInfiltration:DesignFlowRate"  # its name in 3.0
    entries = []
    for line, written, values in statements:
        where = f"{file}, line {line}"
        for value in values:
            if "\n" in value and (swallowed := value.split()[-1]).casefold() in types:
                raise InputError(
                    f"{where}: this {written} runs on into a {swallowed}. End it with a semicolon."
                )
        if written.casefold() not in types:
            name = tidy(" ".join([written, *values[:1]]))
            notes.add("skipped", "Objects of unknown type", name, code="unknown-type", warning=True)
            continue
        type_name = types[written.casefold()]
        layout = (schema.get_object_schema(type_name) or {})["legacy_idd"]
        names, repeating = layout["fields"], layout.get("extensibles", [])
        if type_name in ADDED_IN and version < ADDED_IN[type_name][0]:
            names = [name for name in names if not re.fullmatch(ADDED_IN[type_name][1], name)]
        fields = {current_name(name): v for name, v in zip(names, values, strict=False) if v}
        more = values[len(names) :]
        entry = Entry(
            type_name, tidy(fields.pop("name", "")), where, fields, _grouped(more, repeating)
        )
        if any(more) and STRICT.fullmatch(type_name) and version[0] <= max(known)[0]:
            entry.refuse(
                f"it has {len(values)} fields, and EnergyPlus {version[0]}.{version[1]} takes "
                f"{len(names)}. Look for a missing semicolon, a decimal comma, or a Version that "
                "does not match the file."
            )
        entries.append(entry)
    return Model(entries)


def _grouped(values: Sequence[str], names: Sequence[str]) -> tuple[dict[str, str], ...]:
    if not names:
        return ()
    groups = (values[i : i + len(names)] for i in range(0, len(values), len(names)))
    return tuple(dict(zip_longest(names, group, fillvalue="")) for group in groups if any(group))


def epjson_model(text: str, file: str) -> Model:
    def once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if found.setdefault(key, value) is not value and found[key] != value:
                raise InputError(f'{file} gives "{key}" twice. Rename or remove one of them.')
        return found

    _check_size((text.count("{") + text.count("[")) // 3, text.count(","), file)  # with vertices
    try:
        document = json.loads(text, object_pairs_hook=once_each, parse_int=float)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{file}, line {error.lineno}: this is not whole, valid JSON ({error.msg}). If the "
            "file is cut short, save or copy it again."
        ) from None
    except RecursionError:
        raise InputError(f"{file} is JSON, but not an EnergyPlus model.") from None
    return Model(_epjson_entries(document, file))


def _epjson_entries(document: dict[str, Any], file: str) -> Iterator[Entry]:
    for type_name, objects in document.items():
        if not isinstance(objects, dict) or not all(isinstance(o, dict) for o in objects.values()):
            raise InputError(
                f'{file} is JSON, but not an EnergyPlus model: "{type_name}" does not hold named '
                "objects. Give an IDF, epJSON or gbXML file."
            )
        for name, given in objects.items():
            fields = {current_name(key): v for key, v in given.items() if not isinstance(v, list)}
            lists = (value for value in given.values() if isinstance(value, list))
            groups = tuple(group for group in next(lists, ()) if isinstance(group, dict))
            # JSON can escape half of a character, which no file can hold.
            yield Entry(
                type_name, tidy(name.encode(errors="replace").decode()), file, fields, groups
            )
