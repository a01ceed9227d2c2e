"""The predictive controller of `trial`, for a loop of one's own."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.errors import InputError, did_you_mean, listed
from buildingreduce.domain.names import NameIndex
from buildingreduce.domain.operation.conditions import Conditions, has_thermostat, with_weather
from buildingreduce.domain.operation.tariff import ENERGY_ONLY, MONTH
from buildingreduce.domain.weather.days import day_rows
from buildingreduce.simulation.controllers.outlook import Outlook, sized_limits
from buildingreduce.simulation.controllers.setpoint import (
    AHEAD,
    INTERVAL,
    Measured,
    SetpointPlanner,
    check_plannable,
)
from buildingreduce.simulation.pairing import ReductionRecord
from buildingreduce.workflows.stored import ReducedLike, WeatherLike, as_record, as_weather
from buildingreduce.workflows.trial import TariffLike, as_tariff

if TYPE_CHECKING:
    import pandas as pd

SPAN = 8  # days that are worked out at once: enough to see every zone's tightest set points
JITTER = timedelta(minutes=1)  # a call this much early is for the interval about to begin
READABLE = (-60.0, 60.0)  # °C: a reading outside is a fault code, or in °F
PRICE = "electricity price"


class _Known(NamedTuple):
    """The floorplan's own outlook over whole days."""

    first: date
    last: date
    outlook: Outlook


class SetpointController:
    """Moves thermostats' set points, within their scheduled band, for the least cost.

    Call `step` every half hour. Each call plans the next 24 hours by a linear program. From the
    measurements the controller learns the model's error, the limits of the HVAC, and what heating
    and cooling draw from the meters, so it is at its best after about a week.

    Parameters
    ----------
    model : Reduction, Building, path, or what `read_reduction` gives
        A floorplan with operation, usually a reduced one. Its rooms with thermostats are the zones.
    tariff : path, "example", or what `read_tariff` gives, optional
        Without one it minimises energy. Peaks are counted by calendar month.
    weather : WeatherData, path or "example", optional
        What to expect where no forecast is given. By default, the floorplan's own.

    Attributes
    ----------
    zones : tuple of str
    interval : datetime.timedelta
        The time between steps.

    Examples
    --------
    >>> plan = br.import_building("docs/examples/small-office.idf", weather="example").building
    >>> controller = br.SetpointController(br.reduce(plan, 2, fit="none"), tariff="example")
    >>> readings = dict.fromkeys(controller.zones, 20.0)
    >>> controller.step("2025-01-15 10:00", readings).columns.tolist()
    ['heating', 'cooling']
    """

    interval = timedelta(seconds=INTERVAL)

    def __init__(
        self,
        model: ReducedLike,
        *,
        tariff: TariffLike | None = None,
        weather: WeatherLike | None = None,
    ) -> None:
        building, file = _without_fitted_offsets(as_record(model)), as_weather(weather)
        self._building = building if file is None else with_weather(building, file)
        self._weather = Conditions(
            self._building, days=1
        ).weather  # which refuses a plain floorplan
        check_plannable(self._building)
        self._tariff, self._controlled = as_tariff(tariff) or ENERGY_ONLY, has_thermostat(building)
        self.zones = tuple(building.names_of(self._controlled))
        self._planner: SetpointPlanner | None = None
        self._known: _Known | None = None
        self._time: datetime | None = None

    def forecast(self, time: str | datetime) -> "pd.DataFrame":
        """What the controller expects for the 24 hours from `time`, to be changed for `step`.

        Returns
        -------
        pandas.DataFrame
            A row for each half hour, by its start in standard time. The columns are `outdoor` and
            `ground` [°C], `electricity price` [per kWh], `<room> gain` [W], and the band:
            `<zone> heating` and `<zone> cooling` [°C], which are infinite where there is none.
        """
        import pandas as pd

        start = self._start_of(time)
        index = pd.date_range(start, periods=AHEAD, freq=self.interval, name="time")
        return pd.DataFrame(self._columns(self._expected(start)), index)

    def step(
        self,
        time: str | datetime,
        temperatures: "Mapping[str, float] | pd.Series",
        *,
        heat: "Mapping[str, float] | pd.Series | None" = None,
        electricity: float | None = None,
        fuel: float | None = None,
        forecast: "pd.DataFrame | None" = None,
    ) -> "pd.DataFrame":
        """Take in the measurements of the last half hour, and give the set points for the next.

        Measurements are means over that half hour. The model stands in for one that is NaN or
        left out.

        Parameters
        ----------
        time : str or datetime.datetime
            Now. One without a time zone is in local standard time.
        temperatures : mapping or pandas.Series
            Of each zone's air [°C]: the mean of its rooms, by floor area.
        heat : mapping or pandas.Series, optional
            That the HVAC gave to each zone's air [W]. Negative cools.
        electricity, fuel : float, optional
            That all of the HVAC drew [W].
        forecast : pandas.DataFrame, optional
            Any of the columns of `forecast()`, with a time index. A row holds until the next, and
            the last for as long as the one before. The floorplan fills in the rest.

        Returns
        -------
        pandas.DataFrame
            `heating` and `cooling` [°C] by zone; NaN where a zone has no such set point.
        """
        import pandas as pd

        start = self._start_of(time)
        measured = Measured(
            self._by_zone(temperatures, "temperatures"),
            self._by_zone({} if heat is None else heat, "heat"),
            *_numbers([electricity, fuel], "`electricity` and `fuel`").tolist(),
        )
        faulty = (measured.temperature < READABLE[0]) | (measured.temperature > READABLE[1])
        if faulty.any():
            raise InputError(
                f"The temperature of {listed(np.array(self.zones)[faulty].tolist())} is not that "
                "of a room in °C. Give NaN for a reading that failed."
            )
        outlook = self._expected(start)
        if forecast is not None:
            outlook = self._with_forecast(outlook, start, forecast)
        if self._planner is None:
            assert self._known is not None
            limits = sized_limits(self._building, self._controlled, self._known.outlook)
            self._planner = SetpointPlanner(self._building, self._controlled, self._tariff, limits)
        before, self._time = self._time or start, start
        set_points = self._planner.decide(
            measured,
            outlook,
            follows=start == before + self.interval,
            new_bill=(start.year, start.month) != (before.year, before.month),
        )
        shown = np.where(np.isfinite(set_points), set_points, np.nan).T
        return pd.DataFrame(shown, pd.Index(self.zones, name="zone"), ["heating", "cooling"])

    def _start_of(self, time: str | datetime) -> datetime:
        """The start, in standard time, of the interval that `time` lies in."""
        import pandas as pd

        try:
            moment = time if isinstance(time, datetime) else datetime.fromisoformat(time)
        except (TypeError, ValueError):
            moment = None
        if moment is None or pd.isna(moment):
            raise InputError(f'"{time}" is not a time. Give a datetime, or "2025-01-15 06:30".')
        return (pd.Timestamp(self._standard(moment)) + JITTER).floor(self.interval).to_pydatetime()

    def _standard(self, moment: datetime) -> datetime:
        if moment.tzinfo is None or self._weather.site is None:
            return moment
        offset = timedelta(hours=self._weather.site.utc_offset)
        return moment.astimezone(UTC).replace(tzinfo=None) + offset

    def _expected(self, start: datetime) -> Outlook:
        day = start.date()
        if self._known is None or not self._known.first <= day < self._known.last:
            days = self._days_from(day)
            conditions = Conditions(self._building, day, days)
            band = conditions.heating[:, self._controlled], conditions.cooling[:, self._controlled]
            outlook = Outlook.of(conditions, band, INTERVAL, self._tariff, MONTH)
            self._known = _Known(day, day + timedelta(days - 1), outlook)
        midnight = datetime.combine(self._known.first, datetime.min.time())
        return self._known.outlook.ahead((start - midnight) // self.interval, AHEAD)

    def _days_from(self, day: date) -> int:
        """SPAN, or fewer where the weather ends. It must have this day and the next."""
        day_rows(self._weather, [day, day + timedelta(1)], needed_from=0)
        further = [day + timedelta(i) for i in range(2, SPAN)]
        rows, _ = day_rows(self._weather, [*further, day], needed_from=len(further))
        return 2 + [*rows[:-1], -1].index(-1)

    def _columns(self, outlook: Outlook) -> dict[str, FloatArray]:
        """Views of an outlook's arrays, by the names that a forecast gives them."""
        columns = outlook.weather | {PRICE: outlook.prices.electricity}
        for word, names, values in (
            ("gain", self._building.rooms, outlook.gains),
            ("heating", self.zones, outlook.lowest),
            ("cooling", self.zones, outlook.highest),
        ):
            columns |= {f"{name} {word}": values[:, i] for i, name in enumerate(names)}
        return columns

    def _with_forecast(self, outlook: Outlook, start: datetime, given: "pd.DataFrame") -> Outlook:
        import pandas as pd

        index = getattr(given, "index", None)
        is_timed = isinstance(index, pd.DatetimeIndex) and isinstance(given, pd.DataFrame)
        if not is_timed or not (given.index.is_monotonic_increasing and given.index.is_unique):
            raise InputError("`forecast` must be a DataFrame whose index is of rising times.")
        times = [(self._standard(moment) - start).total_seconds() for moment in given.index]
        ends = [2 * times[-1] - times[-2]] if times[1:] else [time + INTERVAL for time in times]
        rows = np.searchsorted(times + ends, INTERVAL * (np.arange(AHEAD) + 0.5), "right") - 1
        covered = (rows >= 0) & (rows < len(times))
        if not covered.any():
            raise InputError(f"`forecast` has no row for the 24 hours from {start:%Y-%m-%d %H:%M}.")
        outlook = deepcopy(outlook)
        columns = self._columns(outlook)
        names = list(columns)
        for place, i in enumerate(_places(given.columns, names, "`forecast`", "a column of one")):
            is_band = names[i].endswith((" heating", " cooling"))
            values = _numbers(given.iloc[rows[covered], place], f'"{names[i]}"', infinite=is_band)
            column = columns[names[i]]
            column[covered] = np.where(np.isnan(values), column[covered], values)
        if (outlook.prices.electricity < 0).any():
            raise InputError(f'`forecast` has a negative "{PRICE}". Give zero in its place.')
        crossed = ~(outlook.highest - outlook.lowest >= 0).all(axis=0)
        if crossed.any():
            raise InputError(
                f"In `forecast`, {listed(np.array(self.zones)[crossed].tolist())} would heat to "
                "above the cooling set point. Give both set points."
            )
        return outlook

    def _by_zone(self, given: "Mapping[str, float] | pd.Series", name: str) -> FloatArray:
        if not hasattr(given, "keys"):
            raise InputError(f"`{name}` must be a dictionary or a Series, by zone.")
        values, named = np.full(len(self.zones), np.nan), dict(given)
        places = _places(named, self.zones, f"`{name}`", "a zone")
        values[places] = _numbers(list(named.values()), f"`{name}`")
        return values


def _without_fitted_offsets(record: ReductionRecord) -> Building:
    """A merged zone's offsets tell where its mean floats, and are not meant for its thermostats."""
    building, sizes = record.reduced, Counter((record.clusters or {}).values())
    if building.operation is None or record.method != "operation":
        return building
    rows = tuple(
        replace(row, heating_offset=0, cooling_offset=0) if sizes[row.room] > 1 else row
        for row in building.operation.thermostats
    )
    return replace(building, operation=replace(building.operation, thermostats=rows))


def _places(given: Iterable[Any], known: Sequence[str], where: str, what: str) -> list[int]:
    index, places = NameIndex(known), []
    for name in map(str, given):
        if (place := index.find(name)) is None:
            hint = did_you_mean(name, known)
            raise InputError(f'{where} names "{name}", which is not {what}.{hint}')
        places.append(place)
    return places


def _numbers(values: Any, what: str, *, infinite: bool = False) -> FloatArray:
    """None becomes NaN."""
    try:
        numbers = np.array(values, float)
        if numbers.ndim == 1 and (infinite or not np.isinf(numbers).any()):
            return numbers
    except (TypeError, ValueError):
        pass
    raise InputError(f"{what} must hold finite numbers, with NaN for one that is missing.")
