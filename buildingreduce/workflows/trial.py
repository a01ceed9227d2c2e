"""`trial`: what a controller designed on the reduced model does in the full building."""

import os
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from pathlib import Path
from typing import TYPE_CHECKING, Any

from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import WEEK
from buildingreduce.domain.errors import InputError, argument
from buildingreduce.domain.notes import Note
from buildingreduce.domain.operation.conditions import has_thermostat, with_weather
from buildingreduce.domain.operation.tariff import Tariff
from buildingreduce.domain.progress import Progress, silent
from buildingreduce.domain.weather.data import WeatherData
from buildingreduce.domain.weather.days import coldest_week, weather_from
from buildingreduce.domain.weather.span import winter_week
from buildingreduce.files.operation.tariff import read_tariff_table
from buildingreduce.files.output.destination import staged_folder
from buildingreduce.files.units.quantities import Units, check_units
from buildingreduce.report.trial.results import SCORES, series, summary, time_heading, write_tables
from buildingreduce.report.trial.wording import headline
from buildingreduce.simulation.pairing import Pair
from buildingreduce.simulation.trial.band import band_warnings
from buildingreduce.simulation.trial.options import (
    Limit,
    chosen_day,
    comfort_band,
    find_name,
    first_scored,
    limits_by_name,
)
from buildingreduce.simulation.trial.record import Comfort, TrialRecord
from buildingreduce.workflows.stored import (
    AnyPath,
    BuildingLike,
    ReducedLike,
    WeatherLike,
    as_building,
    as_weather,
    paired,
    paths_among,
)

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

TariffLike = Tariff | AnyPath


@dataclass(frozen=True, eq=False, repr=False)
class Trial:
    """A week under each controller, as `trial` gives it.

    The controllers are "reduced", "full" (unless the full model is too large for one),
    "thermostat", and with a tariff or EnergyPlus "early_start". Each DataFrame is made anew. Those
    of series have a time index, and the controller as the first level of their columns. With
    operation a row is stamped with the end of its step. Without, a power holds from its time on.

    Examples
    --------
    >>> office = br.import_building("docs/examples/small-office.idf", weather="example").building
    >>> plan = br.reduce(office, 2, fit="none").reduced  # a small building, so that this is quick
    >>> result = br.trial(plan, br.reduce(plan, 1, fit="none"), start="Jul10")
    >>> result.temperatures["reduced"].shape
    (1008, 2)
    """

    _record: TrialRecord
    _inputs: tuple[Path, ...] = ()

    def __repr__(self) -> str:
        return f"<Trial: {headline(self._record, 'si')}>"

    @property
    def full(self) -> Building:
        """The full building, with the heaters, sensors and weather that it ran with."""
        return self._record.full

    @property
    def reduced(self) -> Building:
        """The reduced building."""
        return self._record.reduced

    @property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        return summary(self._record)

    @property
    def notes(self) -> tuple[Note, ...]:
        """The defaults taken, and the warnings, whose `warning` is true."""
        return self._record.notes

    @property
    def scores(self) -> "pd.DataFrame":
        """A row for each controller, with the figures of summary.json.

        They are `energy_kwh` (bought: `electricity_kwh` plus `fuel_kwh`), `cost` (NaN without a
        tariff), `peak_kw` (of electricity), `discomfort_kh` (summed over the sensors) and
        `solve_seconds`.
        """
        import pandas as pd

        rows = [[getattr(run, key) for key in SCORES] for run in self._record.runs.values()]
        return pd.DataFrame(rows, pd.Index(self._record.runs, name="controller"), SCORES, float)

    @property
    def discomfort(self) -> "pd.DataFrame":
        """Sensors by controllers: the time outside the band, times how far [K·h]."""
        import pandas as pd

        columns = {name: run.discomfort for name, run in self._record.runs.items()}
        return pd.DataFrame(columns, pd.Index(self._record.sensors, name="sensor"))

    @property
    def temperatures(self) -> "pd.DataFrame":
        """Each sensor [°C]. With operation, the sensors are the rooms that have a thermostat."""
        return self._frame("temperatures")

    @property
    def power(self) -> "pd.DataFrame":
        """The heat of each heater, or with operation into each room [W]. Negative cools."""
        return self._frame("power")

    @property
    def meters(self) -> "pd.DataFrame":
        """The `electricity` and the `fuel` bought [W]."""
        return self._frame("meters")

    @property
    def set_points(self) -> "pd.DataFrame | None":
        """`<room> heating` and `<room> cooling` as they were sent [°C]; None without operation."""
        return self._frame("set_points") if self._record.is_operated else None

    @property
    def conditions(self) -> "pd.DataFrame":
        """The weather and the band's edges [°C], which all controllers share."""
        return self._frame("temperatures", shared=True).droplevel(0, axis=1)

    def _frame(self, table: str, shared: bool = False) -> "pd.DataFrame":
        import pandas as pd

        _, times, blocks = series(self._record)[table]
        index = pd.Timestamp(self._record.start) + pd.to_timedelta(times, "s")
        frames = {
            controller: pd.DataFrame(values.copy(), index.rename(time_heading(self._record)), names)
            for controller, (names, values) in blocks.items()
            if shared == (controller == "")
        }
        return pd.concat(frames, axis=1, names=["controller", None])

    def plot(self, sensor: str | None = None, *, units: Units = "si") -> "Figure":
        """Draw the week: one sensor, the building's heat and electricity, and the weather.

        Parameters
        ----------
        sensor : str, optional
            By default, the one with most discomfort under the reduced model's controller.
        units : {"si", "ip"}, optional

        Returns
        -------
        matplotlib.figure.Figure
        """
        from buildingreduce.report.drawing.style import styled
        from buildingreduce.report.trial.figures import week_figure

        record = self._record
        shown = (
            record.worst_sensors[0]
            if sensor is None
            else find_name(sensor, record.sensors, "sensor", "a sensor of this trial")
        )
        with styled():
            return week_figure(record, shown, units)


def trial(
    building: BuildingLike,
    reduced: ReducedLike,
    *,
    weather: WeatherLike | None = None,
    start: str | date | None = None,
    tariff: TariffLike | None = None,
    energyplus: AnyPath | None = None,
    comfort: tuple[float, float] | None = None,
    setback: float | None = None,
    limit: Limit | None = None,
    cooling: bool = False,
    progress: Progress = silent,
) -> Trial:
    """Control the full building for a week, with a controller designed on the reduced one.

    Beside it run the same predictive controller designed on the full model, and a thermostat. With
    operation they move the set points of the building's own thermostats, after a lead-in week.
    Without, they set the heaters' power.

    Parameters
    ----------
    building : Building or path
        The full building.
    reduced : Reduction, Building, path, or what `read_reduction` gives
    weather : WeatherData, path or "example", optional
        By default the building's own, or else a built-in winter week.
    start : str or datetime.date, optional
        The first day that is scored, such as "Jan15". By default, that of the coldest week.
    tariff : path, "example", or what `read_tariff` gives, optional
        The controllers then minimise cost, and a thermostat with optimal start runs too.
    energyplus : path, optional
        The IDF or epJSON model that `building` was imported from. EnergyPlus is then the building,
        with the model's own HVAC. It needs operation, and the extra `energyplus`.
    comfort : (float, float), optional
        Without operation, the band in working hours [°C]: by default 20 to 24.
    setback : float, optional
        Without operation, the band's lower edge at other times [°C]: by default 16.
    limit : float or mapping, optional
        The most that each heater can give [W], or that of some by name. With operation the names
        are rooms. The others are sized for the week.
    cooling : bool, optional
        Without operation, let each heater cool as much as it can heat.
    progress : callable, optional
        Called with the name of a stage and the fraction of it that is done.

    Returns
    -------
    Trial

    Examples
    --------
    >>> office = br.import_building("docs/examples/small-office.idf", weather="example").building
    >>> plan = br.reduce(office, 2, fit="none").reduced  # a small building, so that this is quick
    >>> result = br.trial(plan, br.reduce(plan, 1, fit="none"), tariff="example")
    >>> list(result.scores.index)
    ['reduced', 'full', 'thermostat', 'early_start']
    """
    full, file, prices = as_building(building), as_weather(weather), as_tariff(tariff)
    if file is not None and full.operation is not None:
        full = with_weather(full, file)
    both = paired(full, reduced)
    if both.full.is_operated:
        if comfort is not None or setback is not None:
            raise InputError(
                f"{full.name} has operation, so its own set points are the band. Leave out "
                f"{argument('comfort')} and {argument('setback')}, or edit its thermostats table."
            )
        record = _with_operation(both, start, prices, energyplus, limit, progress)
    elif energyplus is not None:
        raise InputError(
            f"{argument('energyplus')} needs a floorplan with operation. Import the model with "
            f"{argument('weather')}, and reduce that floorplan."
        )
    else:
        record = _with_heaters(
            both, file, start, prices, comfort_band(comfort, setback), limit, cooling, progress
        )
    notes = (
        *both.warnings,
        *band_warnings(record),
        *record.notes,
        *(prices.notes if prices else ()),
    )
    inputs = paths_among(building, reduced, weather, tariff, energyplus)
    return Trial(replace(record, notes=notes), inputs)


def write_trial(
    result: Trial, out: AnyPath, *, units: Units = "si", pdf: bool = True, force: bool = False
) -> list[Path]:
    """Write a trial as the command does. The folder appears whole or not at all.

    Parameters
    ----------
    result : Trial
    out : path
        A new folder, or one that holds an earlier trial.
    units : {"si", "ip"}, optional
        Of the tables and the report. summary.json is always in SI.
    pdf : bool, optional
        Whether to write report.pdf.
    force : bool, optional
        Write even where other files are in the way.

    Returns
    -------
    list of pathlib.Path
        The files written.

    Examples
    --------
    >>> office = br.import_building("docs/examples/small-office.idf", weather="example").building
    >>> plan = br.reduce(office, 2, fit="none").reduced  # a small building, so that this is quick
    >>> result = br.trial(plan, br.reduce(plan, 1, fit="none"))
    >>> [path.name for path in br.write_trial(result, "office-trial", pdf=False)]
    ['power.csv', 'set_points.csv', 'summary.json', 'temperatures.csv']
    """
    check_units(units)
    with staged_folder(out, kind="trial", inputs=result._inputs, force=force) as folder:
        write_tables(result._record, folder, units)
        if pdf:
            from buildingreduce.report.trial.document import write_pdf

            write_pdf(result._record, folder / "report.pdf", units)
        return sorted(Path(out) / path.name for path in folder.iterdir())


def read_tariff(path: AnyPath) -> Tariff:
    """Read prices by time of use, demand charges and efficiencies.

    Parameters
    ----------
    path : path or "example"
        A table with the columns `item`, `value` and `unit`, and optionally `days`, `from`, `to` and
        `months`. "example" is the bundled one, which has both kinds of charge.

    Returns
    -------
    tariff
        To give to `trial` or `SetpointController`. It has the rates `electricity` and `fuel` [per
        kWh] and `demand` [per kW and month], `heating_efficiency` and `cooling_efficiency`.

    Examples
    --------
    >>> [rate.price for rate in br.read_tariff("example").electricity]
    [0.08, 0.24]
    """
    return read_tariff_table(path)


def as_tariff(tariff: TariffLike | None) -> Tariff | None:
    """The tariff itself, that of the file at this path, or the example."""
    if tariff is None or isinstance(tariff, Tariff):
        return tariff
    if not isinstance(tariff, str | os.PathLike):
        raise InputError('`tariff` must be a path, "example", or what read_tariff gives.')
    return read_tariff(tariff)


def _with_operation(
    both: Pair,
    start: str | date | None,
    tariff: Tariff | None,
    energyplus: AnyPath | None,
    limit: Limit | None,
    progress: Progress,
) -> TrialRecord:
    from buildingreduce.simulation.trial.operated import operated_trial

    if energyplus is not None and limit not in (None, {}):
        raise InputError(f"The model's own HVAC sets the limits. Leave out {argument('limit')}.")
    assert both.full.operation and both.full.operation.weather
    first = first_scored(both.full.operation.weather, start)
    rooms = both.full.names_of(has_thermostat(both.full))
    limits = limits_by_name(limit, rooms, "a room with a thermostat")
    model = None if energyplus is None else Path(energyplus)
    return operated_trial(both, first, limits, tariff=tariff, energyplus=model, progress=progress)


def _with_heaters(
    both: Pair,
    file: WeatherData | None,
    start: str | date | None,
    tariff: Tariff | None,
    band: Comfort,
    limit: Limit | None,
    cooling: bool,
    progress: Progress,
) -> TrialRecord:
    from buildingreduce.simulation.trial.heaters import heater_trial

    if file is None and start is not None:
        raise InputError(f"Days are chosen from a weather file. Add {argument('weather')}.")
    week = winter_week()
    if file is not None:
        first = coldest_week(file).date() if start is None else chosen_day(file, start)
        week = weather_from(file, datetime.combine(first, time()), WEEK)
    limits = limits_by_name(limit, both.full.heaters.names, "a heater")
    return heater_trial(both, week, band, limits, cooling=cooling, tariff=tariff, progress=progress)
