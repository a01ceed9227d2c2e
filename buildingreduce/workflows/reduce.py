"""Reducing a building, and writing the result."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from threadpoolctl import threadpool_limits

from buildingreduce.domain.building import Building
from buildingreduce.domain.defaults import with_ports
from buildingreduce.domain.errors import InputError, argument, listed
from buildingreduce.domain.names import folded
from buildingreduce.domain.notes import Note, warning
from buildingreduce.domain.progress import Progress, silent
from buildingreduce.domain.weather.data import WeatherData
from buildingreduce.files.floorplan.clusters import read_clusters
from buildingreduce.files.floorplan.reader import read_floorplan
from buildingreduce.files.output.destination import AnyPath, check_destination, staged_folder
from buildingreduce.files.units.quantities import Units, check_units
from buildingreduce.reduction import reduce as core
from buildingreduce.reduction import result
from buildingreduce.reduction.cores import side_by_side
from buildingreduce.reduction.options import check_goal
from buildingreduce.reduction.result import Fit, Merge, Method
from buildingreduce.report.reduction import tables
from buildingreduce.report.reduction.results import write_files
from buildingreduce.report.reduction.summary import warnings_on

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

WEEK_TOLERANCE = 1e-5  # of a large building's modes: about 1e-4 K, finer than the report prints


class Reduction(result.Reduction):
    """A reduced building, how it was made, and its measured error. It cannot be changed.

    Attributes
    ----------
    full, reduced, lumped : Building
        The building with the heaters and sensors that the run added, the result, and the result
        before its fit.
    clusters : dict of str to str
        For each room of the full building, the name of its reduced room.
    labels : numpy.ndarray
        The same, as indices into ``reduced.rooms``.
    error : float
        The largest of `errors`.
    errors : mapping of str to float
        For "heaters", "gains" and "weather": the H-infinity norm of full minus reduced at the
        sensors, as a fraction of the full model's.
    readout : callable
        ``readout(x, u)`` is ``readout.C @ x + readout.D @ u``, the best linear estimate of the
        full building's sensors [°C] from the reduced model's states and inputs. With the operation
        method it gives every room. ``readout.outputs`` has their names.
    readout_error : float
        `error`, measured with the readout.
    load_error, heating_bias, cooling_bias : float or None
        Under the thermostats: the RMS error of the hourly heating and cooling, as a fraction of
        their mean; and the errors of their totals, as fractions. None without operation.
    room_error_k : float or None
        Under the thermostats, the RMS error of the rooms' temperatures [K], by floor area. With the
        operation method they are read through the readout, and otherwise as their reduced rooms.
    method, fit, merge, focus, tolerance
        The options, with their defaults filled in.
    bound : float or None
        With the Gramian method, on the error of plain lumping from heaters to sensors [K/W].
    notes : tuple of Note
        Each default taken and each exception made.

    Examples
    --------
    >>> reduction = br.reduce("floorplans/corridor", 3, fit="none")
    >>> reduction.cluster_table.loc["3", "cluster"]
    '3'
    >>> reduction.room_table["rooms"].sum().item()
    6
    """

    @property
    def room_table(self) -> "DataFrame":
        """A row for each reduced room: how many rooms it holds, and its values in SI.

        With operation, it also has the columns of zones.csv.
        """
        return _frame(tables.room_columns(self)).set_index("room")

    @property
    def cluster_table(self) -> "DataFrame":
        """A row for each room of the full building: its cluster, level and area [m²].

        With operation, it also has the columns of comfort.csv.
        """
        return _frame(tables.cluster_columns(self)).set_index("room")

    @property
    def wall_changes(self) -> "DataFrame":
        """A row for each reduced wall, as in wall_changes.csv, with resistances in K/W."""
        return _frame(tables.wall_columns(self, "si"))

    @property
    def hourly_loads(self) -> "DataFrame":
        """Both buildings' heating and cooling [W] under their thermostats, by the hour's end."""
        columns = tables.load_columns(self._operated(), "si")
        return _frame(columns).set_index("period ending")

    def _operated(self) -> result.Loads:
        if self.loads is None:
            raise InputError(f"{self.full.name} has no operation with weather, and so no loads.")
        return self.loads

    def plot_loads(self, *, units: Units = "si") -> "Figure":
        """Draw both buildings' heating and cooling, by month and in the peak weeks.

        Parameters
        ----------
        units : {"si", "ip"}, optional

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> zones = br.reduce("floorplans/room-schedule", 3, weather="example", effort=0.1)
        >>> zones.plot_loads().savefig("loads.png")
        """
        from buildingreduce.report.drawing.style import styled
        from buildingreduce.report.reduction.load_charts import loads_figure
        from buildingreduce.report.reduction.plots import for_screen

        check_units(units)
        with styled():
            return for_screen(loads_figure(self._operated(), units))

    def plot_plan(self, *, units: Units = "si") -> "Figure":
        """Draw the building level by level, coloured by cluster.

        Parameters
        ----------
        units : {"si", "ip"}, optional
            Of the scale bar.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> br.reduce("floorplans/corridor", 3, fit="none").plot_plan().savefig("plan.png")
        """
        from buildingreduce.report.reduction.plots import plan_figure

        check_units(units)
        return plan_figure(self, units)

    def plot_response(self, *, units: Units = "si") -> "Figure":
        """Draw the frequency response of the full and the reduced building, and its error.

        Parameters
        ----------
        units : {"si", "ip"}, optional

        Returns
        -------
        matplotlib.figure.Figure
            A row of two axes for each group of inputs that reaches a sensor.

        Examples
        --------
        >>> len(br.reduce("floorplans/corridor", 3, fit="none").plot_response().axes)
        4
        """
        from buildingreduce.report.drawing.style import styled
        from buildingreduce.report.reduction.curves import frequency_figure
        from buildingreduce.report.reduction.plots import for_screen

        check_units(units)
        if not self.spectra:
            raise InputError("No input reaches a sensor, so there is no response to draw.")
        with styled():
            return for_screen(frequency_figure(self, units))


def _frame(columns: Mapping[str, Any]) -> "DataFrame":
    from pandas import DataFrame

    return DataFrame(columns, copy=True)


def reduce(
    building: Building | AnyPath,
    rooms: int | None = None,
    *,
    tolerance: float | None = None,
    clusters: Mapping[str, str] | AnyPath | None = None,
    focus: Sequence[str] = (),
    method: Method | None = None,
    fit: Fit | None = None,
    merge: Merge | None = None,
    weather: WeatherData | AnyPath | None = None,
    effort: float = 1.0,
    progress: Progress = silent,
) -> Reduction:
    """Cluster a building's rooms, fit the smaller building, and measure its error.

    Give exactly one of `rooms`, `tolerance` and `clusters`.

    Parameters
    ----------
    building : Building or path
        The building, or its floorplan.
    rooms : int, optional
        The size wanted.
    tolerance : float, optional
        The largest error allowed, as a fraction. With the operation method it is the load error.
    clusters : mapping of str to str, or path, optional
        Your own zoning, from room names to cluster names, or a table like clusters.csv.
    focus : sequence of str, optional
        Each of these rooms gets a heater and a sensor, and stays unmerged.
    method : {"operation", "response", "gramian"}, optional
        "operation" keeps the hourly loads under the thermostats. It is the default for a building
        that has thermostats and weather, and no heaters, sensors or focus rooms. For any other it
        is "response", which keeps the sensors' frequency response. "gramian" is the paper's.
    fit : {"walls", "all", "none"}, optional
        What is fitted after lumping: merged rooms' walls, all their values, or nothing. By
        default "all" with "operation", "walls" with "response", and "none" with "gramian".
        With "operation", the first two also fit offsets to merged zones' set points.
    merge : {"adjacent", "any"}, optional
        Whether rooms merge only across shared walls, or anywhere. By default "any" with the
        operation method, and else "adjacent".
    weather : WeatherData or path, optional
        In place of the building's own: an EPW file, or "example". The result carries it.
    effort : float, optional
        Search this many times as long as usual, from 0.1 to 100.
    progress : callable, optional
        Called with the name of each stage and the fraction of it that is done.

    Returns
    -------
    Reduction

    Raises
    ------
    InputError
        If the options do not fit the building. The message says what is possible.

    Examples
    --------
    >>> reduction = br.reduce("floorplans/corridor", 3, fit="none")
    >>> reduction.reduced.rooms
    ('1+2', '3', '4+5+6')
    >>> round(reduction.error, 3)
    0.094
    """
    check_goal(rooms, tolerance, clusters)
    if not isinstance(building, Building):
        building = read_floorplan(building)
    building = _in_weather(building, weather)
    notes: tuple[Note, ...] = ()
    if clusters is not None and not hasattr(clusters, "items"):
        path, clusters = Path(clusters), read_clusters(clusters, building)
        notes = _lost_focus(path, focus)
    notes += getattr(clusters, "warnings", ())
    found = core.reduce(
        building,
        rooms,
        tolerance=tolerance,
        clusters=clusters,  # type: ignore[arg-type]
        focus=focus,
        method=method,
        fit=fit,
        merge=merge,
        effort=effort,
        progress=progress,
    )
    return Reduction(**replace(found, notes=notes + found.notes).as_dict())


def _in_weather(building: Building, weather: WeatherData | AnyPath | None) -> Building:
    if weather is None:
        return building
    from buildingreduce.domain.operation.conditions import with_weather
    from buildingreduce.files.series.weather import read_weather

    return with_weather(
        building, weather if isinstance(weather, WeatherData) else read_weather(weather)
    )


def _lost_focus(clusters: Path, focus: Sequence[str]) -> tuple[Note, ...]:
    """A warning if these clusters are a result's, and were chosen for other focus rooms."""
    try:
        stored = list(
            map(str, json.loads(clusters.with_name("summary.json").read_bytes())["focus"])
        )
    except (OSError, ValueError, KeyError, TypeError):
        return ()
    given = {folded(str(name)) for name in ([focus] if isinstance(focus, str) else focus)}
    if not (lost := [name for name in stored if folded(name) not in given]):
        return ()
    text = (
        f"These clusters were chosen with {listed(lost)} in focus, and this run leaves that out. "
        "It fits and measures for other heaters and sensors, so its error may be far larger. "
        f"To repeat the earlier run, give each of those rooms to {argument('focus')}."
    )
    return (warning("focus-left-out", text, lost),)


def write_results(
    reduction: result.Reduction,
    out: AnyPath,
    *,
    units: Units = "si",
    step: float | None = None,
    pdf: bool = True,
    force: bool = False,
    inputs: Iterable[AnyPath] = (),
    progress: Progress = silent,
) -> list[Path]:
    """Write a reduction to a folder, whole or not at all.

    Parameters
    ----------
    reduction : Reduction
    out : path
        The folder. An earlier result in it is replaced.
    units : {"si", "ip"}, optional
        SI or inch-pound, for the tables and the report. The matrices, readout.csv and
        summary.json are always in SI.
    step : float, optional
        A time step [s], which adds the discrete model.
    pdf : bool, optional
        Whether to write report.pdf.
    force : bool, optional
        Write even to a folder that holds other files.
    inputs : iterable of path, optional
        Files and folders that must never be written over.
    progress : callable, optional
        Called with the name of each stage and the fraction of it that is done.

    Returns
    -------
    list of pathlib.Path
        The files written.

    Examples
    --------
    >>> reduction = br.reduce("floorplans/corridor", 3, fit="none")
    >>> files = br.write_results(reduction, "corridor-in-three", pdf=False)
    >>> [file.name for file in files[:2]]
    ['clusters.csv', 'heaters.csv']
    """
    return _write(reduction, out, units, step, pdf, force, inputs, progress)[0]


def _write(
    reduction: result.Reduction,
    out: AnyPath,
    units: Units,
    step: float | None,
    pdf: bool,
    force: bool,
    inputs: Iterable[AnyPath],
    progress: Progress,
) -> tuple[list[Path], tuple[Note, ...]]:
    """The files written, and what the report says of its own gaps."""
    check_units(units)
    with staged_folder(out, kind="reduce", inputs=inputs, force=force) as folder:
        progress("Writing the tables", 0)
        write_files(reduction, folder, units, step)
        notes = _report(reduction, folder / "report.pdf", units, step, progress) if pdf else ()
        names = sorted(path.name for path in folder.iterdir())
    return [Path(out, name) for name in names], notes


def _report(
    reduction: result.Reduction, path: Path, units: str, step: float | None, progress: Progress
) -> tuple[Note, ...]:
    """Run what the report draws, and write it."""
    from buildingreduce.report.reduction.document import Runs, write_report
    from buildingreduce.simulation.simulate import simulate
    from buildingreduce.simulation.steps import step_responses

    full, reduced = (replace(b, operation=None) for b in (reduction.full, reduction.reduced))
    notes: list[Note] = []

    def winter_week() -> Any:
        if reduction.method == "operation":  # whose report has the whole year instead
            return None
        progress("Simulating a winter week", 0)
        try:
            return simulate(full, reduced, None, progress, WEEK_TOLERANCE)
        except InputError:  # the default scenario is refused only for its size
            text = "The report leaves out the winter week: there are too many sensors and inputs."
            notes.append(warning("week-left-out", text))
            return None

    jobs: list[Callable[[], Any]] = [winter_week, partial(step_responses, full, reduced)]
    with threadpool_limits(1):
        runs = Runs(*side_by_side(jobs))
    shown = replace(reduction, notes=(*reduction.notes, *notes))
    write_report(shown, runs, path, units, step, progress)
    return tuple(notes)


def reduce_floorplan(
    plan: Path,
    out: Path | None,
    options: Mapping[str, Any],
    *,
    units: Units,
    step: float | None,
    pdf: bool,
    force: bool,
    warn: Callable[[str], None],
    progress: Progress,
) -> tuple[Reduction, list[Path]]:
    """The `reduce` command: read, reduce with these `options`, and write.

    What is wrong with the destination, and doubtful in the floorplan, is said before the work.
    """
    check_goal(options["rooms"], options["tolerance"], options["clusters"])
    building = read_floorplan(plan)
    out = out or Path(f"{building.name}-reduced")
    given = (plan, options["clusters"], options["weather"])
    inputs = [path for path in given if path is not None and Path(path).exists()]
    check_destination(out, kind="reduce", force=force, inputs=inputs)
    for doubt in warnings_on(with_ports(building, options["focus"])[0]):
        warn(doubt)
    reduction = reduce(building, **options, progress=progress)
    written, notes = _write(reduction, out, units, step, pdf, force, inputs, progress)
    for note in (*reduction.notes, *notes):
        if note.warning:
            warn(note)
    return reduction, written
