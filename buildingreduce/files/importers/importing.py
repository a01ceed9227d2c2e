"""From an IDF, epJSON or gbXML file to a floorplan, its envelope table and the list of notes."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from buildingreduce.domain.building import Building
from buildingreduce.domain.envelope.checks.surfaces import check_surfaces
from buildingreduce.domain.envelope.description import Description
from buildingreduce.domain.envelope.notes import ImportNote, Notes
from buildingreduce.domain.envelope.rooms import Envelope, make_building
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.weather.data import WeatherData
from buildingreduce.files.bundled import bundled
from buildingreduce.files.floorplan.writer import write_tables
from buildingreduce.files.importers.energyplus.reader import read_epjson, read_idf
from buildingreduce.files.importers.fallbacks import Fallbacks
from buildingreduce.files.importers.gbxml.reader import describe_gbxml
from buildingreduce.files.importers.source import OTHER_KIND, read_source
from buildingreduce.files.output.destination import AnyPath, staged_folder
from buildingreduce.files.series.weather import read_weather
from buildingreduce.files.tables.csv_writer import write_csv
from buildingreduce.files.units.quantities import AREA, CONDUCTANCE, FRACTION, VOLUME

KIND = "import"
EXAMPLE = "example"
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
    """What `import_building` gives.

    Attributes
    ----------
    building : Building
        With a room for each zone or space, which stands for all of its copies.
    envelope : tuple
        A row for each room before its multiplier, to check against the model: `room`, `area` [m²],
        `volume` [m³], `multiplier`, and `opaque_ua`, `window_ua`, `frame_ua` and `infiltration`
        [W/K].
    notes : tuple of Note
        What was filled in, assumed, not modelled or skipped. Each has that `action`, `what` it
        says, and the `names` that it applies to.
    sources : tuple of pathlib.Path
        The files that were read.

    Examples
    --------
    >>> imported = br.import_building("example")
    >>> row = imported.envelope[0]
    >>> row.room, row.area, round(row.window_ua, 1)
    ('Reception', 30.0, 9.6)
    >>> [note.names for note in imported.notes if note.code == "shades"]
    [('Canopy',)]
    """

    building: Building
    envelope: tuple[Envelope, ...]
    notes: tuple[ImportNote, ...]
    sources: tuple[Path, ...]

    def write(self, out: AnyPath, *, force: bool = False) -> None:
        """Write the floorplan, envelope.csv and import_notes.csv, all of them or none.

        Parameters
        ----------
        out : path
            The folder.
        force : bool, optional
            Write into a folder that already holds files.

        Examples
        --------
        >>> br.import_building("example").write("imported-office")
        >>> len(br.read_floorplan("imported-office").rooms)
        12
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

    Parameters
    ----------
    path : path
        The model, or "example" for a bundled two-storey office.
    constructions : path, optional
        A table of U-values and capacitances for the constructions that the model lacks. Its rows
        replace the bundled ones.
    weather : path or WeatherData, optional
        An EPW file, or "example". With it the building also has its operation: loads, schedules,
        thermostats, airflows, sun and this weather.

    Returns
    -------
    ImportedBuilding

    Raises
    ------
    InputError
        If the file cannot be used; or, with `weather`, if a schedule is missing or broken or the
        weather lacks its sun or wind.

    Examples
    --------
    >>> office = br.import_building("example", weather="example").building
    >>> len(office.rooms), office.is_operated, float(office.ground_temperature[0])
    (12, True, 17.0)
    """
    path, notes = model_path(path), Notes()
    table = None if constructions is None else Path(constructions)
    fallbacks = Fallbacks(table, notes)
    if weather is not None:
        weather = weather if isinstance(weather, WeatherData) else read_weather(weather)
        weather.check_complete()
    description = _describe(read_source(path, notes), str(path), notes, weather)
    description = replace(description, zones=tuple(map(fallbacks.completed, description.zones)))
    building, envelope = make_building(path.stem, description, notes, weather)
    read = (path, table, weather and Path(weather.source), *description.sources)
    sources = tuple(source.absolute() for source in read if source and source.is_file())
    return ImportedBuilding(building, envelope, notes.gathered(), sources)


def model_path(path: AnyPath) -> Path:
    """The bundled model for "example", unless a file has that name."""
    if str(path) == EXAMPLE and not Path(path).is_file():
        return bundled("docs/examples") / "small-office.idf"
    return Path(path)


def _describe(text: str, file: str, notes: Notes, weather: WeatherData | None) -> Description:
    """The content tells the format, whatever the name's ending."""
    first = text.lstrip()[:1]
    if first == "<":
        return describe_gbxml(text, file, notes, weather is not None)
    if first != "{":
        _check_is_idf(text, file, first)
    description = (read_epjson if first == "{" else read_idf)(text, file, notes, weather)
    check_surfaces(description.zones, notes)
    return description


def _check_is_idf(text: str, file: str, first: str) -> None:
    if re.search(r"^\s*OS:Version\s*,", text[:10_000], re.MULTILINE):
        raise InputError(f"{file} is an OpenStudio model. Export it as IDF or gbXML first.")
    if not first:
        raise InputError(f"{file} is empty. Save or copy it again.")
    looks_so = first == "!" or (";" in text and IDF_OBJECT.search(text[:1_000_000]))
    if not (looks_so or file.lower().endswith(".idf")):
        raise InputError(OTHER_KIND.format(file))
