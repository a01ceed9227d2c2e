"""Simulating a building, and its reduced model beside it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.defaults import with_ports, with_room_gains
from buildingreduce.domain.errors import InputError, did_you_mean
from buildingreduce.domain.names import NameIndex
from buildingreduce.domain.notes import Note
from buildingreduce.domain.progress import Progress, silent
from buildingreduce.domain.signals import Inputs
from buildingreduce.files.output.destination import check_destination, staged_file, staged_folder
from buildingreduce.files.series.input_frames import inputs_frame, inputs_grid
from buildingreduce.files.series.inputs import input_headings, read_any_inputs
from buildingreduce.files.tables.csv_writer import write_csv
from buildingreduce.files.units.quantities import Units, check_units
from buildingreduce.report.series import write_series
from buildingreduce.report.simulation import wording
from buildingreduce.report.simulation.results import (
    input_blocks,
    record_blocks,
    temperature_blocks,
    write_files,
)
from buildingreduce.report.simulation.summary import KINDS, summary
from buildingreduce.simulation.runs.outcome import MODELS, Outcome
from buildingreduce.workflows.simulation_run import (
    DayLike,
    InputsLike,
    input_series,
    run_simulation,
)
from buildingreduce.workflows.stored import (
    AnyPath,
    BuildingLike,
    ReducedLike,
    WeatherLike,
    as_building,
    paths_among,
)

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

MAX_PLOTTED = 3  # sensors


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """The result of `simulate`. Each table is a new DataFrame in SI, with a time index.

    A run by inputs has readings at each `time`. A run under thermostats has means over each hour,
    indexed by `period ending` in standard time.

    Examples
    --------
    >>> corridor = br.read_floorplan("floorplans/corridor")
    >>> run = br.simulate(corridor, br.reduce(corridor, 3, fit="none"))
    >>> run.temperatures["reduced"].columns.tolist(), run.inputs.columns.tolist()
    (['3'], ['3', 'outdoor', 'ground'])
    >>> round(run.summary["max_error_k"], 1)
    2.6
    """

    _outcome: Outcome
    _read: tuple[Path, ...] = ()  # what it was read from, which no output may replace

    def __repr__(self) -> str:
        return f"<Simulation of {self.full.name!r}. {wording.headline(self._outcome, 'si')}>"

    @property
    def full(self) -> Building:
        """The building, with the heaters and sensors that the run gave it."""
        return self._outcome.full

    @property
    def reduced(self) -> Building | None:
        """The reduced building, if there is one."""
        return self._outcome.reduced

    @property
    def notes(self) -> tuple[Note, ...]:
        """Where the inputs came from, each default taken, and any warnings."""
        return self._outcome.notes

    @property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds: errors [K], and under thermostats the energy and the peaks."""
        return summary(self._outcome)

    @property
    def temperatures(self) -> "pd.DataFrame":
        """The sensors [°C], in columns by model ("full", "reduced", "readout") and name."""
        blocks = temperature_blocks(self._outcome)
        columns = [(model, name) for model, names, _ in blocks for name in names]
        return self._frame(np.hstack([values for *_, values in blocks]), columns)

    @property
    def inputs(self) -> "pd.DataFrame | None":
        """Powers [W] and weather [°C], as `simulate` takes them; None under thermostats."""
        scenario = self._outcome.scenario
        if scenario is None:
            return None
        return self._frame(scenario.values, list(input_headings(scenario.inputs)))

    @property
    def operation(self) -> "pd.DataFrame | None":
        """The full building's record, headed as in operation.csv; None without thermostats."""
        if not self._outcome.operated:
            return None
        blocks = record_blocks(self._outcome, 0)
        return self._frame(
            np.hstack([v for _, v in blocks]), [n for names, _ in blocks for n in names]
        )

    @property
    def loads(self) -> "pd.DataFrame | None":
        """Each model's `heating` and `cooling` [W], both positive; None without thermostats."""
        runs = self._outcome.operated
        return self._frame(np.vstack([run.loads for run in runs]).T, self._kinds) if runs else None

    @property
    def monthly(self) -> "pd.DataFrame | None":
        """Each model's `heating` and `cooling` by month [kWh]; None without thermostats."""
        import pandas as pd

        if not self._outcome.operated:
            return None
        months, energy = self._outcome.monthly
        index = pd.PeriodIndex(months.astype(str), freq="M", name="month")
        return self._frame(np.vstack(list(energy)).T, self._kinds, index)

    @property
    def _kinds(self) -> list[tuple[str, str]]:
        return [(model, kind) for model in MODELS[: len(self._outcome.operated)] for kind in KINDS]

    def _frame(
        self, values: FloatArray, columns: Sequence[Any], index: "pd.Index | None" = None
    ) -> "pd.DataFrame":
        import pandas as pd

        run = self._outcome
        if index is None:
            index = (pd.Timestamp(run.start) + pd.to_timedelta(run.times, "s")).rename(
                run.time_heading
            )
        headings = pd.Index(columns)  # pairs make two levels
        headings = headings.set_names(["model", None]) if headings.nlevels > 1 else headings
        return pd.DataFrame(values, index, headings, copy=True)

    def plot(self, sensors: Sequence[str] | None = None, *, units: Units = "si") -> "Figure":
        """Draw a few sensors, with the heat and the weather; under thermostats, the months too.

        Parameters
        ----------
        sensors : sequence of str, optional
            By default, the three with the largest errors, or else the first three.
        units : {"si", "ip"}, optional

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> br.simulate("floorplans/corridor").plot().savefig("week.png")
        """
        from buildingreduce.report.drawing.style import styled
        from buildingreduce.report.reduction.plots import for_screen
        from buildingreduce.report.simulation import figures

        check_units(units)
        run = self._outcome
        chosen = (
            wording.notable_sensors(run, MAX_PLOTTED) if sensors is None else self._sensors(sensors)
        )
        strips = [figures.sensor_strip(run, sensor, units) for sensor in chosen]
        strips += [figures.heat_strip(run, units), figures.weather_strip(run, units)]
        strips += [figures.monthly_strip(run, units)] if run.operated else []
        with styled():
            return for_screen(figures.stacked(*strips))

    def _sensors(self, names: Sequence[str]) -> list[int]:
        known, found = self.full.sensors.names, []
        for name in map(str, [names] if isinstance(names, str) else names):
            if (sensor := NameIndex(known).find(name)) is None:
                raise InputError(
                    f'"{name}" in `sensors` is not a sensor.{did_you_mean(name, known)}'
                )
            found.append(sensor)
        return found


def simulate(
    building: BuildingLike,
    reduced: ReducedLike | None = None,
    *,
    weather: WeatherLike | None = None,
    inputs: "InputsLike | None" = None,
    start: DayLike | None = None,
    end: DayLike | None = None,
    focus: Sequence[str] = (),
    progress: Progress = silent,
) -> Simulation:
    """Run a building, and its reduced model beside it.

    A building with operation and weather runs under ideal thermostats, unless `inputs` is given.
    Otherwise the heaters follow `inputs`, or a weekly schedule.

    Parameters
    ----------
    building : Building or path
    reduced : Reduction, Building or path, optional
        What `reduce` or `read_reduction` gave for this building, or the folder of a result.
    weather : WeatherData, path or "example", optional
        By default the building's own, or else a built-in winter week.
    inputs : pandas.DataFrame or path, optional
        Heaters and gains [W], `outdoor` and `ground` [°C] at even steps, as `read_inputs` gives
        them. A heading may name another unit, as "boiler [kW]" does. A power holds until the next
        row.
    start, end : str or datetime.date, optional
        The first and the last day, such as "Jan 15" or "2017-01-15". A year sets the weekdays.
        By default, the run covers the inputs, or else the weather.
    focus : sequence of str, optional
        Without `reduced`: rooms that each get a heater and a sensor.
    progress : callable, optional
        Called with the name of each stage and the fraction of it that is done.

    Returns
    -------
    Simulation

    Raises
    ------
    InputError
        For a fault in a file or an argument, or if `reduced` was made from another building.

    Examples
    --------
    >>> office = br.import_building("docs/examples/small-office.idf", weather="example").building
    >>> july = br.simulate(office, start="Jul 1", end="Jul 31")
    >>> len(july.loads), july.monthly["full"].idxmax(axis=1).tolist()
    (744, ['cooling'])
    """
    outcome = run_simulation(building, reduced, weather, inputs, (start, end), focus, progress)
    return Simulation(outcome, paths_among(building, reduced, weather, inputs))


def write_simulation(
    simulation: Simulation,
    out: AnyPath,
    *,
    units: Units = "si",
    pdf: bool = True,
    force: bool = False,
    progress: Progress = silent,
) -> list[Path]:
    """Write a simulation to a folder, whole or not at all.

    Parameters
    ----------
    simulation : Simulation
    out : path
        The folder. An earlier simulation in it is replaced.
    units : {"si", "ip"}, optional
        SI or inch-pound, for the tables and the report. operation.csv and summary.json are always
        in SI.
    pdf : bool, optional
        Whether to write report.pdf.
    force : bool, optional
        Write even to a folder that holds other files.
    progress : callable, optional
        Called with the name of each stage and the fraction of it that is done.

    Returns
    -------
    list of pathlib.Path
        The files written.

    Examples
    --------
    >>> run = br.simulate("floorplans/corridor")
    >>> [file.name for file in br.write_simulation(run, "corridor-week", pdf=False)]
    ['inputs.csv', 'summary.json', 'temperatures.csv']
    """
    check_units(units)
    with staged_folder(out, kind="simulate", inputs=simulation._read, force=force) as folder:
        progress("Writing the time series", 0)
        write_files(simulation._outcome, folder, units)
        if pdf:
            from buildingreduce.report.simulation.document import write_pdf

            progress("Writing the report", 0.5)
            write_pdf(simulation._outcome, folder / "report.pdf", units)
        names = sorted(path.name for path in folder.iterdir())
    return [Path(out, name) for name in names]


def simulate_floorplan(
    plan: Path,
    reduced: Path | None,
    out: Path,
    options: Mapping[str, Any],
    writing: Mapping[str, Any],
    progress: Progress,
) -> tuple[Outcome, list[Path]]:
    """The `simulate` command: refuse a bad destination before the work, then run and write."""
    read = paths_among(plan, reduced, options["weather"], options["inputs"])
    check_destination(out, kind="simulate", inputs=read, force=writing["force"])
    run = simulate(plan, reduced, **options, progress=progress)
    return run._outcome, write_simulation(run, out, **writing, progress=progress)


def read_inputs(path: AnyPath, building: BuildingLike | None = None) -> "pd.DataFrame":
    """Read a table of heaters, gains and temperatures over time.

    Parameters
    ----------
    path : path
        A CSV file or a workbook, with a column of times at even steps.
    building : Building or path, optional
        With it, the columns are checked against its heaters and gains. Without it, every column
        of powers is read.

    Returns
    -------
    pandas.DataFrame
        In W and °C, earliest first. The index holds dates in standard time; or for a table without
        dates, the time since midnight. What looks doubtful is in ``attrs["warnings"]``.

    Examples
    --------
    >>> _ = open("boiler.csv", "w").write("Hour,3 [kW]\\n0,1.5\\n1,2\\n")
    >>> br.read_inputs("boiler.csv")["3"].tolist()
    [1500.0, 2000.0]
    """
    if building is None:
        series = read_any_inputs(path)
        return inputs_frame(series, {key: key[1] for key in series.values})
    ported = with_room_gains(with_ports(as_building(building))[0])
    headings = {signal.key: name for name, signal in input_headings(Inputs.of(ported)).items()}
    return inputs_frame(input_series(path, ported), headings)


def write_inputs(
    inputs: "pd.DataFrame", path: AnyPath, *, units: Units = "si", force: bool = False
) -> Path:
    """Write inputs over time as a CSV file that `read_inputs` and the command read.

    Parameters
    ----------
    inputs : pandas.DataFrame
        As `simulate` takes it.
    path : path
    units : {"si", "ip"}, optional
    force : bool, optional
        Replace a file that is there.

    Returns
    -------
    pathlib.Path
        The file.

    Examples
    --------
    >>> inputs = br.simulate("floorplans/corridor").inputs
    >>> inputs["3"] *= 2
    >>> br.read_inputs(br.write_inputs(inputs, "doubled.csv")).shape
    (673, 3)
    """
    check_units(units)
    if Path(path).suffix.lower() != ".csv":
        raise InputError(f"Inputs are written as CSV, so end the name of {path} in .csv.")
    series = read_any_inputs(inputs_grid(inputs))
    blocks = input_blocks({name: values for (_, name), values in series.values.items()}, units)
    times = series.offset + series.step * np.arange(series.rows)
    with staged_file(path, force=force) as file:
        if series.start is not None:
            write_series(file, series.start, times, blocks)
        else:
            ((headings, values),) = blocks
            write_csv(file, ["time [s]", *headings], np.column_stack([times, values]).tolist())
    return Path(path)
