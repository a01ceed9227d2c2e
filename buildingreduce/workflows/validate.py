"""Scoring a floorplan against a record of its building."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

from threadpoolctl import threadpool_limits

from buildingreduce.domain.building import Building
from buildingreduce.domain.errors import InputError, argument
from buildingreduce.domain.logs.record import Record, row_times, time_heading
from buildingreduce.domain.notes import Note
from buildingreduce.domain.progress import Progress, silent
from buildingreduce.domain.weather.data import WeatherData
from buildingreduce.domain.weather.days import Day
from buildingreduce.files.logs.frames import record_frame
from buildingreduce.files.output.destination import check_destination, staged_folder
from buildingreduce.files.units.quantities import Units, check_units
from buildingreduce.report.validation import results
from buildingreduce.simulation.validate import scores
from buildingreduce.simulation.validate.scores import Scored, row_of_day, score
from buildingreduce.workflows.logs import DayLike, Log, LogLike, Subject, as_day, draft_beside
from buildingreduce.workflows.stored import (
    AnyPath,
    ReducedLike,
    WeatherLike,
    as_weather,
    paths_among,
)

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

LEAD_IN, DEFAULT_DAYS = 7, 14  # of a run of EnergyPlus: to warm up, and to be scored


@dataclass(frozen=True, eq=False, repr=False)
class Validation:
    """How well a floorplan predicts a record, as `validate` gives it.

    Errors are root mean squares [K] over the scored rows, weighted by floor area. One is None where
    the rows hold no measurement to compare with.

    Attributes
    ----------
    building : Building
    notes : tuple of Note
        What was dropped from the log, assumed, or found doubtful.

    Examples
    --------
    >>> validation = br.validate("docs/examples/house", "docs/examples/house-log.csv")
    >>> validation.day_ahead_rms_k < validation.free_run_rms_k
    True
    >>> list(validation.scores.columns[:3])
    ['day ahead', 'free run', 'same as yesterday']
    """

    building: Building
    notes: tuple[Note, ...]
    _scored: Scored
    _sources: tuple[Path, ...] = ()
    _record: Record | None = field(default=None)  # that EnergyPlus made

    def __repr__(self) -> str:
        return f"<Validation of {self.building.name!r}: {results.headline(self._scored, 'si')}>"

    @property
    def day_ahead_rms_k(self) -> float | None:
        """The error of runs of 24 hours, each from the measured temperatures at midnight [K]."""
        return self._scored.rms(scores.DAY_AHEAD)

    @property
    def free_run_rms_k(self) -> float | None:
        """The error of one run on the recorded heat and weather alone [K]."""
        return self._scored.rms(scores.FREE_RUN)

    @property
    def same_as_yesterday_rms_k(self) -> float | None:
        """The error of taking each temperature to be what it was 24 hours before [K]."""
        return self._scored.rms(scores.YESTERDAY)

    @property
    def worst_day_ahead_rms_k(self) -> float | None:
        """The error a day ahead at the worst sensor that is scored [K]."""
        return self._scored.worst_rms

    @property
    def scores(self) -> "pd.DataFrame":
        """A row for each sensor: each prediction's error and `bias` [K], and its `share`."""
        import pandas as pd

        names = pd.Index(self._scored.history.outputs.names, name="sensor")
        return pd.DataFrame(results.score_columns(self._scored), names, copy=True)

    @property
    def prediction(self) -> "pd.DataFrame":
        """The scored rows: `<sensor> measured`, `<sensor> day ahead`, `<sensor> free run` [°C]."""
        import pandas as pd

        history = self._scored.history
        times = row_times(history.time(1), history.step, len(history))
        index = pd.DatetimeIndex(times, name=time_heading(history.averaged))
        return pd.DataFrame(results.prediction_columns(self._scored), index, copy=True)

    def plot(self, sensors: list[str] | None = None, *, units: Units = "si") -> "Figure":
        """Draw the measured temperatures and both predictions.

        Parameters
        ----------
        sensors : list of str, optional
            By default, the six with the largest errors.
        units : {"si", "ip"}, optional

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> validation = br.validate("docs/examples/house", "docs/examples/house-log.csv")
        >>> len(validation.plot(["Living"]).axes)
        1
        """
        from buildingreduce.report.validation.figures import screen_figure

        check_units(units)
        return screen_figure(self._scored, sensors, units)


def read_log(
    log: LogLike, *, map: AnyPath | None = None, time_zone: str | None = None
) -> "pd.DataFrame":
    """Read trend logs into one tidy table at even steps, which `validate` and `calibrate` take.

    Parameters
    ----------
    log : path or list of paths
        CSV files, also gzipped, workbooks, or folders of them, as control systems export them.
    map : path, optional
        A table that says what each point is. Without it, each temperature, power, meter and
        irradiance keeps its own name.
    time_zone : str, optional
        The building's, such as "America/Chicago". Times without an offset are on its clock.

    Returns
    -------
    pandas.DataFrame
        In standard time, with units in the headings: [°C], [W] and [W/m^2]. The index is named
        "time" for readings, or "period ending" for means. A gap is NaN. `attrs["notes"]` says what
        was dropped.

    Examples
    --------
    >>> log = br.read_log("docs/examples/house-log.csv")
    >>> log.index.name, log.columns[0]
    ('time', 'outdoor [°C]')
    """
    record = Log.read(log, map, time_zone, None).record
    if not record.channels:
        raise InputError(
            f"{record.label} has no point with a known unit. Put units in the headings, such as "
            f'"Office temperature [°C]", or give a {argument("map")}.'
        )
    return record_frame(record)


def validate(
    building: ReducedLike,
    log: LogLike | None = None,
    *,
    energyplus: AnyPath | None = None,
    map: AnyPath | None = None,
    start: DayLike | None = None,
    end: DayLike | None = None,
    time_zone: str | None = None,
    weather: WeatherLike | None = None,
    draft_map: AnyPath | None = None,
    progress: Progress = silent,
) -> Validation:
    """Score a floorplan against a record of its building: a day ahead, and in a free run.

    Parameters
    ----------
    building : Building, Reduction, Calibration or path
        Logs of original rooms work on a reduction, or on the folder of one.
    log : path, list of paths or DataFrame, optional
        The record, in any form that `read_log` takes or gives.
    energyplus : path, optional
        In place of `log`, an IDF or epJSON model for EnergyPlus to make the record from.
    map : path, optional
        A table that ties the log's points to rooms and units.
    start, end : str or date, optional
        The first and last day to score. Earlier rows only warm the model up. By default the whole
        log is scored, or two weeks of EnergyPlus.
    time_zone : str, optional
        The building's, such as "America/Chicago".
    weather : WeatherData or path, optional
        In place of the floorplan's own, for its operation and for EnergyPlus.
    draft_map : path, optional
        Where to write a draft of a map, if the log's names do not match the floorplan.
    progress : callable, optional
        Called with the name of each stage and the fraction of it that is done.

    Returns
    -------
    Validation

    Examples
    --------
    >>> log = "docs/examples/house-log.csv"
    >>> validation = br.validate("docs/examples/house", log, start="Jan 22")
    >>> str(validation.prediction.index[0])[5:]
    '01-22 00:00:00'
    """
    if (log is None) == (energyplus is None):
        raise InputError(f"Give either {argument('log')} or {argument('energyplus')}.")
    first_day, last_day, climate = as_day(start), as_day(end), as_weather(weather)
    subject = Subject.of(building)
    if climate and (energyplus is None or subject.building.operation):
        subject = Subject.of(building, climate)
    if energyplus is not None:
        if map is not None or time_zone is not None:
            raise InputError(f"{argument('map')} and {argument('time_zone')} are for a log only.")
        climate = climate or subject.weather
        log, first_day = _energyplus_log(energyplus, climate, first_day, last_day, progress)
    progress("Reading the log", 0)
    read = Log.read(log, map, time_zone, subject)  # type: ignore[arg-type]
    history = read.history(subject, draft_map)
    first = 0 if first_day is None else row_of_day(history, first_day, "start")
    if last_day is not None and energyplus is None:
        last_day = _dated(last_day, history.time(first + (not history.averaged)).date())
        history = history.cut(0, row_of_day(history, last_day, "end", after=True))
    if first >= len(history):
        raise InputError(f"{argument('end')} is before {argument('start')}. Swap them.")
    progress("Running the floorplan", 0)
    with threadpool_limits(1):
        scored = score(subject.building, history, first)
    if scored.rms(scores.DAY_AHEAD) is None:
        notes = (*history.notes, results.NOTHING_MEASURED)
    else:
        notes = history.notes
    sources = (*subject.sources, *read.sources, *paths_among(energyplus, weather))
    made = None if energyplus is None else read.record
    return Validation(subject.building, (*subject.building.warnings, *notes), scored, sources, made)


def _dated(day: Day, earliest: Any) -> Day:
    found = day.on_or_after(earliest)
    return Day(found.month, found.day, found.year)


def _energyplus_log(
    model: AnyPath,
    weather: WeatherData | None,
    start: Day | None,
    end: Day | None,
    progress: Progress,
) -> tuple["pd.DataFrame", Day]:
    """The record from a week before the first scored day, and that day."""
    from buildingreduce.simulation.energyplus.record import record_energyplus

    if weather is None:
        raise InputError(
            "EnergyPlus needs weather, and the floorplan has none. Import it with "
            f"{argument('weather')}, which also brings its loads and sun, or give one here."
        )
    lead = timedelta(LEAD_IN)
    first = weather.days[0] + lead if start is None else start.on_or_after(weather.days[0])
    last = first + timedelta(DEFAULT_DAYS - 1) if end is None else end.on_or_after(first)
    if last < first:
        raise InputError(f"{argument('end')} is before {argument('start')}. Swap them.")
    days = (last - first).days + 1 + LEAD_IN
    record = record_energyplus(Path(model), weather, first - lead, days, progress=progress)
    frame = record.to_frame()
    frame.attrs["notes"] = record.notes
    return frame, Day(first.month, first.day, first.year)


def write_validation(
    validation: Validation,
    out: AnyPath,
    *,
    units: Units = "si",
    pdf: bool = True,
    force: bool = False,
) -> list[Path]:
    """Write prediction.csv, summary.json and report.pdf to a folder, whole or not at all.

    Parameters
    ----------
    validation : Validation
    out : path
        The folder. An earlier validation in it is replaced.
    units : {"si", "ip"}, optional
        For the tables and the report. summary.json is always in SI.
    pdf : bool, optional
        Whether to write report.pdf.
    force : bool, optional
        Write even to a folder that holds other files.

    Returns
    -------
    list of pathlib.Path
        The files written.

    Examples
    --------
    >>> validation = br.validate("docs/examples/house", "docs/examples/house-log.csv")
    >>> [file.name for file in br.write_validation(validation, "house-validated", pdf=False)]
    ['prediction.csv', 'summary.json']
    """
    check_units(units)
    name, scored, notes = validation.building.name, validation._scored, validation.notes
    with staged_folder(out, kind="validate", inputs=validation._sources, force=force) as folder:
        results.write_files(name, scored, notes, folder, units)
        if validation._record:
            results.write_record(validation._record, folder / "record.csv", units)
        if pdf:
            from buildingreduce.report.validation.document import write_report

            write_report(name, scored, notes, folder / "report.pdf", units)
        return sorted(Path(out, path.name) for path in folder.iterdir())


def run_command(
    work: Callable[..., Any], kind: str, plan: Path, out: Path, force: bool, **options: Any
) -> Any:
    """The work of a command, after a look at its destination."""
    given = (*(options["log"] or ()), *(options.get(n) for n in ("map", "weather", "energyplus")))
    check_destination(out, kind=kind, inputs=paths_among(plan, *given), force=force)
    return work(plan, draft_map=draft_beside(out), **options)
