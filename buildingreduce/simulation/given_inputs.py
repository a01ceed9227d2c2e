"""A scenario from the user's own time series."""

import math
from datetime import datetime, time, timedelta

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import DAY, HOUR
from buildingreduce.domain.defaults import with_room_gains
from buildingreduce.domain.errors import InputError, argument, listed
from buildingreduce.domain.notes import Note, warning
from buildingreduce.domain.operation.conditions import Conditions
from buildingreduce.domain.series import InputSeries
from buildingreduce.domain.signals import WEATHER_SIGNALS, Inputs, Signal
from buildingreduce.domain.weather.data import WeatherData
from buildingreduce.domain.weather.days import MAX_DAYS, ONE_DAY, Day, chosen_days, weather_from
from buildingreduce.domain.weather.span import WINTER_START, winter_week
from buildingreduce.simulation.scenario import (
    Scenario,
    on_own_ground,
    scheduled,
    time_grid,
    usual_step,
)


def series_scenario(
    building: Building,
    series: InputSeries,
    file: WeatherData | None,
    start: Day | None,
    end: Day | None,
) -> Scenario:
    """The run of the series over the chosen days, in the file's weather or the built-in week.

    A heater or gain without a column is off, unless none has one: then all follow the default
    schedule. A building in operation also gets each room's gain, where the series has none.
    """
    begin, skipped, duration = series_window(series, file, start, end)
    span = winter_week(begin, duration) if file is None else weather_from(file, begin, duration)
    weather = on_own_ground(building, span)
    step = series.step / math.ceil(series.step / usual_step(building, duration) - 1e-9)
    times = time_grid(building, duration, step)
    rows = (skipped + times) / series.step
    outside, own = weather.at(times), [s for s in WEATHER_SIGNALS if s.key in series.values]
    for signal in own:
        outside[:, WEATHER_SIGNALS.index(signal)] = _sampled(series, signal, rows)
    notes = () if len(own) == len(WEATHER_SIGNALS) and not building.is_operated else weather.notes
    if own:
        names = [signal.name for signal in own]
        text = f"{'But the' if notes else 'The'} {' and '.join(names)} temperature is that of"
        notes += (Note("weather-from-series", f"{text} {series.label}.", names),)
    notes += _zone_warning(series, file)
    inputs = Inputs.of(building)
    powers = [signal for signal in inputs.signals if signal.group != "weather"]
    off = [signal.name for signal in powers if signal.key not in series.values]
    if len(off) == len(powers):
        scenario = scheduled(building, begin, step, outside, notes)
    else:
        text = f"Heaters and gains follow {series.label}; each row's power holds until the next."
        notes += (Note("power-from-series", text),)
        if off:
            text = f"With no column in {series.label}, these are off throughout: {listed(off)}."
            notes += (Note("inputs-off", text, off),)
        scenario = Scenario(begin, step, inputs, np.zeros((len(times), len(inputs))), notes)
        scenario.group("weather")[:] = outside
    scenario = with_operation(scenario, building)
    for column, signal in enumerate(scenario.inputs.signals):
        if signal.key in series.values:
            scenario.values[:, column] = _sampled(series, signal, rows)
    return scenario


def _sampled(series: InputSeries, signal: Signal, rows: FloatArray) -> FloatArray:
    """Its values at these fractional rows. The last row's holds on."""
    values = series.values[signal.key]
    if signal.ramps:
        return np.interp(rows, np.arange(len(values)), values)
    return values.take((rows + 1e-9).astype(int), mode="clip")


def _zone_warning(series: InputSeries, file: WeatherData | None) -> tuple[Note, ...]:
    if not (file and file.site) or series.utc_offset in (None, file.site.utc_offset):
        return ()
    text = (
        f"The times of {series.label} are at UTC{series.utc_offset:+g}, and those of the weather "
        f"at UTC{file.site.utc_offset:+g}. They are matched by what the clock shows, with no "
        "shift. If that is wrong, give the times in the standard time of the weather."
    )
    return (warning("series-other-zone", text),)


def with_operation(scenario: Scenario, building: Building) -> Scenario:
    """The scenario's own heaters, gains and weather, and the gains of this building's rooms."""
    if not building.is_operated:
        return scenario
    inputs, own = Inputs.of(with_room_gains(building)), Inputs.of(building)
    values = np.zeros((len(scenario.values), len(inputs)))
    for key in own.columns:
        values[:, inputs.columns[key]] = scenario.values[:, scenario.inputs.columns[key]]
    midnight = datetime.combine(scenario.start.date(), time())
    seconds = (scenario.start - midnight).total_seconds() + scenario.times
    gains = Conditions(building, midnight.date(), math.ceil(seconds[-1] / DAY)).gains
    hours = ((seconds + scenario.step / 2) // HOUR).astype(int)
    room_gains(inputs, values, building)[:] = gains.take(hours, axis=0, mode="clip")
    text = (
        "The thermostats are off. Each room has its gain from loads, sun and air leakage, unless "
        'the inputs have a column "<room> gain" for it.'
    )
    notes = (*scenario.notes, Note("room-gains", text))
    return Scenario(scenario.start, scenario.step, inputs, values, tuple(dict.fromkeys(notes)))


def room_gains(inputs: Inputs, values: FloatArray, building: Building) -> FloatArray:
    """A view of the columns that `with_room_gains` adds: times by rooms."""
    return values[:, inputs.groups["gains"]][:, len(building.gains) :]


def series_window(
    series: InputSeries, file: WeatherData | None, start: Day | None, end: Day | None
) -> tuple[datetime, float, float]:
    """When a run with this series begins, how far into the series that is, and how long it is [s].

    Chosen days cut a series that has dates. One without dates begins on the first day.
    """
    if series.start is None:
        midnight = WINTER_START if file is None else chosen_days(file, start, None)[0]
        origin = begin = midnight + timedelta(seconds=series.offset)
    else:
        origin = begin = series.start
        if start is not None:
            midnight = datetime.combine(start.on_or_after(origin.date()), time())
            begin = origin if midnight.date() == origin.date() else midnight
    skipped = (begin - origin).total_seconds()
    duration = series.duration - skipped
    if end is not None:
        last = datetime.combine(end.on_or_after(begin.date()) + ONE_DAY, time())
        duration = (last - begin).total_seconds()
    if duration <= 0 or skipped < 0 or skipped + duration > series.duration + series.step + 1:
        final = origin + timedelta(seconds=series.duration)
        raise InputError(
            f"{series.label} runs from {origin:%Y-%m-%d %H:%M} to {final:%Y-%m-%d %H:%M}, which "
            "does not cover the days chosen. Add rows, or leave out "
            f"{argument('start')} and {argument('end')}."
        )
    if duration > MAX_DAYS * DAY:
        raise InputError(f"{series.label} covers more than 40 years. Check the unit of its times.")
    return begin, skipped, duration
