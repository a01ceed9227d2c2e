"""The objects of an IDF or epJSON file, to be changed and saved in the format they came in."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.names import tidy
from buildingreduce.files.importers.energyplus.syntax import epjson_model, split_idf
from buildingreduce.files.importers.source import read_source


@dataclass(eq=False)
class Item:
    """One object. An IDF's fields go by position, the name first, and an epJSON's by key."""

    type: str
    name: str
    fields: dict[Any, Any]

    def get(self, position: int, key: str) -> str:
        """A field's text, given its place in an IDF object and its key in epJSON."""
        return str(self.fields.get(position, self.fields.get(key, "")))

    def put(self, position: int, key: str, value: object) -> None:
        """Change a field that the object has."""
        self.fields[position if position in self.fields else key] = value


class Document:
    """A model's objects, in the file's order."""

    def __init__(self, path: Path) -> None:
        self.path, text = path, read_source(path, Notes())
        if text.lstrip().startswith("<"):
            raise InputError(
                f"{path} is XML, and EnergyPlus runs IDF and epJSON. Export the model as one of "
                "those."
            )
        self.is_json = text.lstrip().startswith("{")
        if self.is_json:
            epjson_model(text, str(path))  # for its messages about a damaged file
            types = json.loads(text).items()
            self.items = [Item(kind, *named) for kind, own in types for named in own.items()]
        else:
            self.items = [
                Item(one.type, "".join(one.values[:1]), dict(enumerate(one.values)))
                for one in split_idf(text, str(path))
            ]

    def all(self, *types: str) -> list[Item]:
        """The objects of these types. A final * stands for any ending."""
        exact = {name.casefold() for name in types}
        starts = tuple(name[:-1] for name in exact if name.endswith("*"))
        kinds = ((item, item.type.casefold()) for item in self.items)
        return [item for item, kind in kinds if kind in exact or kind.startswith(starts)]

    def remove(self, *types: str) -> list[Item]:
        removed = self.all(*types)
        gone = set(removed)
        self.items = [item for item in self.items if item not in gone]
        return removed

    def add(self, type_name: str, name: str | None, /, **fields: Any) -> None:
        """Add an object. Give every field up to the last in the IDF's order, with "" for a blank.

        `name` is None for a type that has none. A list of dictionaries is a repeating group.
        """
        if self.is_json:
            given = {key: value for key, value in fields.items() if value != ""}
            self.items.append(Item(type_name, name or f"{type_name} {len(self.items)}", given))
            return
        values = [] if name is None else [name]
        for value in fields.values():
            groups = value if isinstance(value, list) else [{"": value}]
            values += [field for group in groups for field in group.values()]
        self.items.append(Item(type_name, name or "", dict(enumerate(values))))

    def zones_in(self, name: str) -> list[str]:
        """The zones that a name stands for: those of a ZoneList, or else itself."""
        for item in self.all("ZoneList"):
            if tidy(item.name).casefold() == tidy(name).casefold():
                if self.is_json:
                    return [str(row.get("zone_name", "")) for row in item.fields.get("zones", ())]
                return [zone for zone in list(item.fields.values())[1:] if zone]
        return [name]

    def save(self, folder: Path) -> str:
        """Write the model into a folder, and give its file's name."""
        if self.is_json:
            types: dict[str, dict[str, Any]] = {}
            for item in self.items:
                types.setdefault(item.type, {})[item.name] = item.fields
            name, text = "in.epJSON", json.dumps(types)
        else:
            lines = (",".join(map(str, [item.type, *item.fields.values()])) for item in self.items)
            name, text = "in.idf", "".join(f"{line};\n" for line in lines)
        (folder / name).write_text(text, encoding="utf-8")
        return name
