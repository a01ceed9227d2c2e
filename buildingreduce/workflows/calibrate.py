"""Fitting a floorplan to the trend logs of its building."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from threadpoolctl import threadpool_limits

from buildingreduce.calibration.calibrate import Outcome, default_hold_out, fit_and_judge
from buildingreduce.domain.building import Building
from buildingreduce.domain.errors import InputError, argument
from buildingreduce.domain.notes import Note
from buildingreduce.domain.progress import Progress, silent
from buildingreduce.files.output.destination import staged_folder
from buildingreduce.files.units.quantities import Units, check_units
from buildingreduce.report.calibration import results
from buildingreduce.simulation.validate.scores import row_of_day
from buildingreduce.workflows.logs import DayLike, Log, LogLike, Subject, as_day
from buildingreduce.workflows.stored import (
    AnyPath,
    ReducedLike,
    WeatherLike,
    as_weather,
    paths_among,
)
from buildingreduce.workflows.validate import Validation

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Calibration:
    """A floorplan fitted to a log, and how far to trust it, as `calibrate` gives it.

    Attributes
    ----------
    notes : tuple of Note
        What was added, what was dropped from the log, and any reason for doubt.

    Examples
    --------
    >>> calibration = br.calibrate("docs/examples/house", "docs/examples/house-log.csv")
    >>> calibration.trusted, calibration.additions
    (True, ())
    >>> calibration.validation.free_run_rms_k < calibration.uncalibrated.free_run_rms_k / 10
    True
    """

    notes: tuple[Note, ...]
    _outcome: Outcome
    _plan: Building
    _subject: Subject  # with the calibrated building

    def __repr__(self) -> str:
        verdict = "trusted" if self.trusted else "not trusted"
        return f"<Calibration of {self._plan.name!r}: {self.heat_loss_w_per_k:.4g} W/K, {verdict}>"

    @property
    def building(self) -> Building:
        """The calibrated floorplan. Any rooms that the fit added come after its own."""
        return self._outcome.fitted.building

    @property
    def additions(self) -> tuple[str, ...]:
        """What the fit added, such as "sun" and "envelope mass"."""
        return self._outcome.fitted.additions

    @property
    def trusted(self) -> bool:
        """False if there is any reason for doubt."""
        return not self.doubts

    @property
    def doubts(self) -> tuple[Note, ...]:
        """Why it is not trusted, and what test would help."""
        return self._outcome.doubts

    @property
    def heat_loss_w_per_k(self) -> float:
        """The heat that holds the building one kelvin above outdoors and the ground [W/K]."""
        return self._outcome.fitted.heat_loss.after

    @property
    def heat_loss_interval(self) -> tuple[float, float]:
        """The 90% interval of the heat loss [W/K]."""
        return self._outcome.fitted.heat_loss.low, self._outcome.fitted.heat_loss.high

    @property
    def validation(self) -> Validation:
        """The calibrated floorplan on the held-out days."""
        after = self._outcome.after
        return Validation(self.building, after.history.notes, after, self._subject.sources)

    @property
    def uncalibrated(self) -> Validation:
        """The floorplan as it was, on the same days."""
        before = self._outcome.before
        return Validation(self._plan, before.history.notes, before, self._subject.sources)

    @property
    def changes(self) -> "pd.DataFrame":
        """A row for each fitted value, as in changes.csv, in SI."""
        import pandas as pd

        return pd.DataFrame(results.change_columns(self._outcome.fitted, "si"))

    def plot(self, sensors: list[str] | None = None, *, units: Units = "si") -> "Figure":
        """Draw the held-out days: measured, predicted, and as the uncalibrated floorplan ran.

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
        >>> calibration = br.calibrate("docs/examples/house", "docs/examples/house-log.csv")
        >>> calibration.plot().savefig("held-out.png")
        """
        from buildingreduce.report.validation.figures import screen_figure

        check_units(units)
        return screen_figure(self._outcome.after, sensors, units, self._outcome.before)


def calibrate(
    building: ReducedLike,
    log: LogLike,
    *,
    map: AnyPath | None = None,
    hold_out: DayLike | None = None,
    time_zone: str | None = None,
    weather: WeatherLike | None = None,
    draft_map: AnyPath | None = None,
    progress: Progress = silent,
) -> Calibration:
    """Fit a floorplan's values to a log, and judge the fit on days that it has not seen.

    Parameters
    ----------
    building : Building, Reduction, Calibration or path
        Logs of original rooms work on a reduction, or on the folder of one.
    log : path, list of paths or DataFrame
        In any form that `read_log` takes or gives.
    map : path, optional
        A table that ties the log's points to rooms and units.
    hold_out : str or date, optional
        The first day that is kept from the fit. By default, the last third of the log is.
    time_zone : str, optional
        The building's, such as "America/Chicago".
    weather : WeatherData or path, optional
        For a floorplan with operation, the weather of the logged days.
    draft_map : path, optional
        Where to write a draft of a map, if the log's names do not match the floorplan.
    progress : callable, optional
        Called with the name of each stage and the fraction of it that is done.

    Returns
    -------
    Calibration

    Examples
    --------
    >>> log = "docs/examples/house-log.csv"
    >>> calibration = br.calibrate("docs/examples/house", log, hold_out="Jan 22")
    >>> low, high = calibration.heat_loss_interval
    >>> low < calibration.heat_loss_w_per_k < high < 1.05 * low
    True
    """
    if log is None:
        raise InputError(f"Give the building's trend logs with {argument('log')}.")
    day, subject = as_day(hold_out), Subject.of(building, as_weather(weather))
    plan = subject.building
    progress("Reading the log", 0)
    read = Log.read(log, map, time_zone, subject)
    history, record = read.history(subject, draft_map), read.record
    sources = (*subject.sources, *read.sources, *paths_among(weather))
    del read  # its points take several times the memory of the record
    first = default_hold_out(history) if day is None else row_of_day(history, day, "hold_out")
    with threadpool_limits(1):
        outcome = fit_and_judge(plan, record, subject.members, history, first, progress)
    notes = (*plan.warnings, *history.notes, *results.fit_notes(outcome.fitted), *outcome.doubts)
    calibrated = replace(subject, building=outcome.fitted.building, sources=sources)
    return Calibration(notes, outcome, plan, calibrated)


def write_calibration(
    calibration: Calibration,
    out: AnyPath,
    *,
    units: Units = "si",
    pdf: bool = True,
    force: bool = False,
) -> list[Path]:
    """Write the calibrated floorplan to a folder, whole or not at all.

    Beside its tables go changes.csv, and for the held-out days prediction.csv, summary.json and
    report.pdf.

    Parameters
    ----------
    calibration : Calibration
    out : path
        The folder. An earlier calibration in it is replaced.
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
    >>> calibration = br.calibrate("docs/examples/house", "docs/examples/house-log.csv")
    >>> _ = br.write_calibration(calibration, "house-fitted", pdf=False)
    >>> br.read_floorplan("house-fitted").rooms == calibration.building.rooms
    True
    """
    check_units(units)
    outcome, subject, notes = calibration._outcome, calibration._subject, calibration.notes
    with staged_folder(out, kind="calibrate", inputs=subject.sources, force=force) as folder:
        results.write_files(outcome, subject.members, notes, folder, units)
        if pdf:
            from buildingreduce.report.calibration.document import write_report

            write_report(outcome, notes, folder / "report.pdf", units)
        return sorted(Path(out, path.name) for path in folder.iterdir())
