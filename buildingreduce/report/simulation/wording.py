"""A simulation in words and tables, for the terminal and the report."""

from datetime import datetime

import numpy as np

from buildingreduce.domain.errors import counted
from buildingreduce.domain.operation.conditions import has_thermostat
from buildingreduce.domain.weather.days import MONTHS
from buildingreduce.files.units.quantities import (
    ENERGY,
    IRRADIANCE,
    POWER,
    TEMPERATURE,
    TEMPERATURE_DIFFERENCE,
)
from buildingreduce.report.simulation.summary import KINDS, extreme_rooms, load_figures, room_error
from buildingreduce.report.wording import duration, number, percent
from buildingreduce.simulation.runs.outcome import Outcome

Table = tuple[list[str], list[list[str]]]  # the header, and the rows


def temperature(celsius: float, units: str) -> str:
    return f"{TEMPERATURE.from_si(celsius, units):z.1f} {TEMPERATURE.symbol(units)}"


def difference(kelvin: float, units: str) -> str:
    value = TEMPERATURE_DIFFERENCE.from_si(kelvin, units)
    return f"{value:.3f} {TEMPERATURE_DIFFERENCE.symbol(units)}"


def energy(kwh: float, units: str) -> str:
    return f"{_amount(ENERGY.from_si(kwh, units))} {ENERGY.symbol(units)}"


def power(watts: float, units: str) -> str:
    return f"{_amount(POWER.from_si(watts, units) / 1000)} k{POWER.symbol(units)}"


def _amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 or value < 0.005 else number(value)


def bias(fraction: float) -> str:
    return f"{fraction:+z.1%}"


def hour_ending(moment: datetime) -> str:
    """For example "14 Feb, 07:00"."""
    return f"{moment.day} {MONTHS[moment.month - 1][:3].title()}, {moment:%H:%M}"


def month_names(run: Outcome) -> list[str]:
    """With their years, where a month comes twice."""
    months = run.monthly[0].tolist()
    names = [MONTHS[month.month - 1][:3].title() for month in months]
    return (
        [f"{n} {m.year}" for n, m in zip(names, months, strict=True)] if len(names) > 12 else names
    )


def headline(run: Outcome, units: str) -> str:
    """The result in a sentence or two."""
    span, rooms = duration(run.times[-1]), counted(len(run.full.rooms), "room")
    if run.operated:
        return _operated_headline(run, span, rooms, units)
    if run.comparison is None or run.reduced is None:
        low, high = (temperature(f(run.readings[0]), units) for f in (np.min, np.max))
        return f"Over {span}, the sensors of the {rooms} read from {low} to {high}."
    worst, rms = run.comparison.max_error_k, run.comparison.rms_error_k
    return (
        f"Over {span}, the {len(run.reduced.rooms):,}-room model is at most "
        f"{difference(worst, units)} from the full {rooms}, and {difference(rms, units)} in root "
        f"mean square.{_readout_sentence(run, units)}"
    )


def _operated_headline(run: Outcome, span: str, rooms: str, units: str) -> str:
    figures = load_figures(run)
    heating, cooling = (energy(figures[f"{kind}_kwh"], units) for kind in KINDS)
    text = f"Over {span}, heating the {rooms} takes {heating} and cooling takes {cooling}."
    if run.reduced is None:
        return text
    return (
        f"{text} The {len(run.reduced.rooms):,}-room model has an hourly load error of "
        f"{percent(figures['load_error'])}. It is off by {bias(figures['heating_bias'])} in "
        f"heating and {bias(figures['cooling_bias'])} in cooling.{_readout_sentence(run, units)}"
    )


def _readout_sentence(run: Outcome, units: str) -> str:
    if run.readout is None:
        return ""
    by_area = room_error(run)
    usual = run.readout.rms_error_k if by_area is None else by_area
    return (
        f" Its readout gives the {'rooms' if run.reads_rooms else 'sensors'} to "
        f"{difference(usual, units)} in root mean square, and "
        f"{difference(run.readout.max_error_k, units)} at worst."
    )


def notable_sensors(run: Outcome, most: int) -> list[int]:
    """Those with the largest errors; or without a reduced building, the first."""
    if run.comparison is None:
        return list(range(min(most, len(run.full.sensors))))
    return np.argsort(-run.comparison.max_errors.round(9), kind="stable")[:most].tolist()


def sensor_table(run: Outcome, units: str, most: int) -> Table:
    header, rows = ["Sensor", "Lowest", "Mean", "Highest"], []
    compared = (
        [] if run.comparison is None else [run.comparison.max_errors, run.comparison.rms_errors]
    )
    header += ["Largest error", "RMS error"] * bool(compared)
    if run.readout is not None and not run.reads_rooms:
        header.append("RMS by readout")
        compared.append(run.readout.rms_errors)
    for i in notable_sensors(run, most):
        readings = run.readings[0][:, i]
        spread = [temperature(float(f(readings)), units) for f in (np.min, np.mean, np.max)]
        rows.append(
            [run.full.sensors.names[i], *spread, *(difference(e[i], units) for e in compared)]
        )
    return header, rows


def monthly_table(run: Outcome, units: str) -> Table:
    """Energy by month, and then the whole run's and its peaks."""
    models = ("", ", reduced")[: len(run.operated)]
    header = ["Month", *(f"{kind.title()}{model}" for kind in KINDS for model in models)]
    monthly = run.monthly[1].transpose(2, 1, 0).reshape(-1, len(header) - 1)
    peaks = np.array([each.loads.max(axis=1) for each in run.operated]).T.ravel()
    named = zip([*month_names(run), "All"], [*monthly, monthly.sum(axis=0)], strict=True)
    symbol = ENERGY.symbol(units)
    rows = [
        [name, *(f"{v:,.0f} {symbol}" for v in ENERGY.from_si(kwh, units))] for name, kwh in named
    ]
    return header, [*rows, ["Peak", *(power(watts, units) for watts in peaks)]]


def peak_table(run: Outcome, kind: int, units: str, most: int) -> Table:
    """The rooms with the largest peaks of heating (`kind` 0) or cooling (1)."""
    heat = run.operated[0].heat
    hours = heat.argmin(axis=0) if kind else heat.argmax(axis=0)
    peaks = heat[hours, np.arange(len(hours))] * (-1 if kind else 1)
    per_area = IRRADIANCE.from_si(peaks / run.full.known_area, units)
    rows = [
        [
            run.full.rooms[i],
            power(peaks[i], units),
            f"{per_area[i]:,.0f}",
            hour_ending(run.moment(hours[i])),
        ]
        for i in np.argsort(-peaks, kind="stable")[:most]
        if peaks[i] > 0
    ]
    unit = IRRADIANCE.symbol(units).replace("^2", "²")
    return [f"Most {KINDS[kind]}", "Peak", unit, "Hour ending"], rows


def extremes_table(run: Outcome, hottest: bool, units: str, most: int) -> Table:
    """The rooms that get hottest, or coldest."""
    air, held = run.operated[0].temperature, has_thermostat(run.full)
    rows = [
        [
            run.full.rooms[room],
            temperature(air[hour, room], units),
            hour_ending(run.moment(hour)),
            temperature(air[:, room].mean(), units),
            "yes" if held[room] else "no",
        ]
        for room, hour in extreme_rooms(run, hottest, most)
    ]
    titles = ("Hottest rooms", "Highest") if hottest else ("Coldest rooms", "Lowest")
    return [*titles, "Hour ending", "Mean", "Thermostat"], rows


def room_error_table(run: Outcome, units: str, most: int) -> Table:
    """The rooms that the reduced building gives worst."""
    header = ["Room", "Reduced room", "RMS error", "Largest error"]
    if run.room_errors is None or run.reduced is None or run.labels is None:
        return header, []
    errors = run.room_errors.rms_errors, run.room_errors.max_errors
    return header, [
        [
            run.full.rooms[i],
            run.reduced.rooms[run.labels[i]],
            *(difference(e[i], units) for e in errors),
        ]
        for i in np.argsort(-errors[0].round(9), kind="stable")[:most]
    ]
