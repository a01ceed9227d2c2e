"""From an IDF, epJSON or gbXML file to a floorplan, its envelope table and the list of notes."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from buildingreduce.domain.building import Building
from buildingreduce.domain.envelope.description import Description
from buildingreduce.domain.envelope.notes import ImportNote, Notes
from buildingreduce.domain.envelope.rooms import Envelope, make_building
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.weather.data import WeatherData
from buildingreduce.files.floorplan.writer import write_tables
from buildingreduce.files.importers.energyplus.reader import read_epjson, read_idf
from buildingreduce.files.importers.fallbacks import Fallbacks
from buildingreduce.files.importers.gbxml import reader as gbxml
from buildingreduce.files.importers.source import OTHER_KIND, read_source
from buildingreduce.files.output.destination import AnyPath, staged_folder
from buildingreduce.files.series.weather import read_weather
from buildingreduce.files.tables.csv_writer import write_csv
from buildingreduce.files.units.quantities import AREA, CONDUCTANCE, FRACTION, VOLUME

KIND = "import"
NOTES_FILE = "import_notes.csv"
ENVELOPE_COLUMNS = {
    "room": FRACTION,
    "area": AREA,
    "volume": VOLUME,
    "multiplier": FRACTION,
    "opaque_ua": CONDUCTANCE,
    "window_ua": CONDUCTANCE,
    "infiltration": CONDUCTANCE,
    "frame_ua": CONDUCTANCE,
}
IDF_OBJECT = re.compile(
    r"(?:^|;)[ \t]*(?:(?:Version|Building|Zone|Material|Construction)\s*,|##\w)",
    re.IGNORECASE | re.MULTILINE,
)


@dataclass(frozen=True)
class ImportedBuilding:
    """A building, a row of `envelope` for each of its rooms, and `notes` on what was left out."""

    building: Building
    envelope: tuple[Envelope, ...]
    notes: tuple[ImportNote, ...]
    sources: tuple[Path, ...]  # the files that were read

    def write(self, out: AnyPath, *, force: bool = False) -> None:
        """Write the floorplan, envelope.csv and import_notes.csv, all of them or none.

        A folder that already holds files needs `force`.
        """
        columns = dict(ENVELOPE_COLUMNS)
        if not any(row.frame_ua for row in self.envelope):
            del columns["frame_ua"]
        with staged_folder(out, kind=KIND, inputs=self.sources, force=force) as folder:
            write_tables(self.building, folder)
            write_csv(
                folder / "envelope.csv",
                [quantity.header(name) for name, quantity in columns.items()],
                ([getattr(row, name) for name in columns] for row in self.envelope),
            )
            write_csv(
                folder / NOTES_FILE,
                ("action", "what", "name"),
                ((note.action, note.what, name) for note in self.notes for name in note.names),
            )


def import_building(
    path: AnyPath,
    *,
    constructions: AnyPath | None = None,
    weather: AnyPath | WeatherData | None = None,
) -> ImportedBuilding:
    """Read an EnergyPlus (IDF, epJSON) or gbXML model, with a room for each zone or space.

    `constructions` is a table whose rows replace the bundled ones, which stand in for any
    construction that the model lacks. Raises InputError for a file that cannot be used.
    """
    path, notes = Path(path), Notes()
    table = None if constructions is None else Path(constructions)
    fallbacks = Fallbacks(table, notes)
    if weather is not None and not isinstance(weather, WeatherData):
        weather = read_weather(weather)
    description = _describe(read_source(path, notes), str(path), notes, weather)
    description = replace(description, zones=tuple(map(fallbacks.completed, description.zones)))
    building, envelope = make_building(path.stem, description, notes, weather)
    sources = tuple(source.absolute() for source in (path, table) if source)
    return ImportedBuilding(building, envelope, notes.gathered(), sources)


def _describe(text: str, file: str, notes: Notes, weather: WeatherData | None) -> Description:
    """The content tells the format, whatever the name's ending."""
    first = text.lstrip()[:1]
    if first == "<":
        if hasattr(gbxml, "describe_gbxml"):
            return gbxml.describe_gbxml(text, file, notes, weather is not None)
        return Description(zones=tuple(gbxml.read_gbxml(text, file, notes)))
    if first == "{":
        return read_epjson(text, file, notes, weather)
    if re.search(r"^\s*OS:Version\s*,", text[:10_000], re.MULTILINE):
        raise InputError(f"{file} is an OpenStudio model. Export it as IDF or gbXML first.")
    if not first:
        raise InputError(f"{file} is empty. Save or copy it again.")
    if first == "!" or (";" in text and IDF_OBJECT.search(text)) or file.lower().endswith(".idf"):
        return read_idf(text, file, notes, weather)
    raise InputError(OTHER_KIND.format(file))
