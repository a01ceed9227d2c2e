"""A trial's options, checked and completed."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from numbers import Real

import numpy as np

from buildingreduce.domain.errors import InputError, argument, did_you_mean
from buildingreduce.domain.names import NameIndex
from buildingreduce.domain.weather.data import WeatherData
from buildingreduce.domain.weather.days import day_rows, parse_day
from buildingreduce.simulation.trial.record import LEAD_IN, SCORED, Comfort

Limit = float | Mapping[str, float]


def comfort_band(comfort: tuple[float, float] | None, setback: float | None) -> Comfort:
    """The band [°C], with the defaults for what is not given."""
    try:
        lowest, highest = map(
            float, (Comfort.lowest, Comfort.highest) if comfort is None else comfort
        )
        setback = min(Comfort.setback, lowest) if setback is None else float(setback)
    except (TypeError, ValueError):
        raise InputError("`comfort` must be two temperatures in °C, and `setback` one.") from None
    return Comfort(lowest, highest, setback)


def chosen_day(file: WeatherData, start: str | date) -> date:
    if isinstance(start, date):
        return date(start.year, start.month, start.day)
    return parse_day(str(start)).on_or_after(file.days[0])


def first_scored(file: WeatherData, start: str | date | None) -> date:
    """The day asked for, or the start of the coldest week that has the days needed around it."""
    means = np.convolve(file.outdoor.mean(axis=1), np.ones(SCORED), "valid")[: len(file.days)]
    by_cold = [file.days[i] for i in np.argsort(means, kind="stable")]
    for first in by_cold if start is None else [chosen_day(file, start)]:
        try:
            day_rows(file, [first + timedelta(i) for i in range(-LEAD_IN, SCORED + 1)], 0)
        except InputError as error:
            lacking = error
        else:
            return first
    raise InputError(
        f"{lacking} A trial with operation needs a lead-in week before {argument('start')}, the "
        "week that it scores, and one more day to plan for."
    )


def limits_by_name(limit: Limit | None, names: Sequence[str], what: str) -> dict[str, float]:
    """Watts by name. The name "" stands for all that have no limit of their own."""
    given = dict(limit) if isinstance(limit, Mapping) else {} if limit is None else {"": limit}
    if not all(isinstance(w, Real) and 0 <= float(w) < np.inf for w in given.values()):
        raise InputError("`limit` must be a power of zero or more in W, or such powers by name.")
    limits = dict.fromkeys(names, given.pop("")) if "" in given else {}
    return limits | {names[find_name(name, names, "limit", what)]: w for name, w in given.items()}


def find_name(name: str, names: Sequence[str], option: str, what: str) -> int:
    """The place of the name that an option gives. `what` says what it should have been."""
    index = NameIndex(names).find(str(name))
    if index is None:
        hint = did_you_mean(str(name), names)
        raise InputError(f'{argument(option)} names "{name}", which is not {what}.{hint}')
    return index
