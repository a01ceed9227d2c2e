"""From the pieces of a point to its trend in SI: converted, cleaned, and heat as a power."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import isnan

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.constants import HOUR
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.notes import Note
from buildingreduce.files.logs import faults
from buildingreduce.files.logs.point_map import Rule
from buildingreduce.files.logs.points import ON_OFF, Piece, quantity_of
from buildingreduce.files.logs.trend import EVEN, JITTER, Trend
from buildingreduce.files.tables.findings import quoted
from buildingreduce.files.units import quantities as units
from buildingreduce.files.units.quantities import Quantity
from buildingreduce.files.units.reader import conversion

ALLOWED = {
    "temperature": (units.TEMPERATURE,),
    "irradiance": (units.IRRADIANCE,),
    "power": (units.POWER, units.ENERGY, units.FRACTION, units.DURATION, units.FLOW),
}
KILOWATT_HOUR = 1000 * HOUR  # J
MAX_FALLS = 0.05  # of a meter's changes: it falls only when it is reset


def point_quantity(rule: Rule, pieces: Sequence[Piece]) -> Quantity:
    """What the point measures, once that is known to suit its rule."""
    point = f"{rule.place}: {quoted(rule.point)}"
    found = {quantity_of(rule.unit or piece.unit) for piece in pieces}
    quantity = found.pop()
    if found or quantity is None:
        raise InputError(
            f"{point} has no one known unit in the log. Give it in the map's column unit."
        )
    if quantity not in ALLOWED[rule.kind]:
        unit = quoted(rule.unit or pieces[0].unit)
        raise InputError(
            f"{point} is in {unit}, which gives no {rule.kind}. Mend its role or unit."
        )
    scaled = quantity in (units.FRACTION, units.DURATION)
    if scaled and isnan(rule.capacity):
        raise InputError(
            f"{point} is a valve position or a run time. Give the full heat in the column "
            'capacity, such as "2.5 kW".'
        )
    if not scaled and not isnan(rule.capacity):
        raise InputError(
            f"{point} is no valve position or run time, so it has no capacity. Empty that cell, "
            "or give its unit as %, fraction or s."
        )
    if quantity is units.FLOW and not (rule.supply and (rule.back or rule.fluid != "water")):
        raise InputError(
            f"{point} is a flow. Name the point of its temperature in the column supply, and for "
            "water that of the return in the column return."
        )
    return quantity


def point_trend(
    rule: Rule,
    pieces: Sequence[Piece],
    times: Mapping[Piece, FloatArray],
    dropped: Counter[str],
    *,
    supply: bool = False,
) -> Trend:
    """The point's rows from all its files, in order of time and in its quantity's SI unit."""
    quantity, converted = point_quantity(rule, pieces), []
    for piece in pieces:
        unit = rule.unit or piece.unit
        scale, zero = (1.0, 0.0) if ON_OFF in (unit, piece.unit) else conversion(unit, quantity)
        dropped.update(piece.dropped)
        converted.append((faults.without_codes(piece.values, rule.missing, dropped) - zero) * scale)
    moments, values = np.concatenate([times[piece] for piece in pieces]), np.concatenate(converted)
    # Of rows with one time, the last good one counts.
    order = np.lexsort((~np.isnan(values), moments))
    moments, values = moments[order], values[order]
    last = np.diff(moments, append=np.inf) > 0
    if differing := int((~last[:-1] & (abs(np.diff(values)) > 1e-9)).sum()):
        dropped["whose time another row has too"] += differing
    moments, values = moments[last], values[last]
    if quantity is units.TEMPERATURE and supply:
        values = faults.within(values, faults.SUPPLY_TEMPERATURES, dropped)
    elif quantity is units.TEMPERATURE:
        values = _temperatures(rule, values, dropped)
    elif quantity is units.IRRADIANCE:
        values = faults.within(values, faults.IRRADIANCES, dropped)
    elif quantity is units.FRACTION:
        values = _mostly(rule, values, faults.within(values, (-0.05, 1.05), dropped)).clip(0, 1)
    told = {piece.logged for piece in pieces}
    return Trend(moments, values, rule.logged or (told.pop() if len(told) == 1 else ""))


def _temperatures(rule: Rule, values: FloatArray, dropped: Counter[str]) -> FloatArray:
    kept = faults.within(values, faults.TEMPERATURES, dropped)
    return faults.without_spikes(_mostly(rule, values, kept) if rule.room else kept, dropped)


def _mostly(rule: Rule, values: FloatArray, kept: FloatArray) -> FloatArray:
    if (~np.isnan(kept)).sum() < (~np.isnan(values)).sum() / 2:
        raise InputError(
            f"{rule.place}: most values of {quoted(rule.point)} are out of range for its unit. "
            "Check the unit: a valve may be in % or a fraction, and a temperature in °C, °F or K."
        )
    return kept


def as_power(
    rule: Rule, trend: Trend, quantity: Quantity, dropped: Counter[str], notes: list[Note]
) -> Trend:
    """A power [W], from a power, a valve position, a run time or an energy. A flow stays a flow."""
    if quantity is units.FRACTION:
        return replace(trend, values=trend.values * rule.capacity)
    if quantity not in (units.ENERGY, units.DURATION):
        return trend
    joules = trend.values * (KILOWATT_HOUR if quantity is units.ENERGY else rule.capacity)
    cumulative = rule.logged == "cumulative" or (not rule.logged and _climbs(joules))
    if not rule.logged and not (trend.logged and not cumulative):
        meaning = "a cumulative meter" if cumulative else "the total from each row to the next"
        text = (
            f'{quoted(rule.point)} is read as {meaning}. If it is not, fill in "logged" in a map.'
        )
        notes.append(Note("log-meter" if cumulative else "log-totals", text, [rule.point]))
    if cumulative:
        return _meter_power(trend.times, joules, dropped)
    spacings = np.diff(trend.times)
    ending = trend.logged == "ending"
    lengths = np.pad(spacings, (1, 0) if ending else (0, 1), constant_values=trend.spacing)
    lengths[lengths > trend.reach] = trend.spacing
    return Trend(trend.times, joules / lengths, trend.logged or "interval")


def _climbs(values: FloatArray) -> bool:
    """Whether it rises, but for a rare reset to near zero."""
    known = values[~np.isnan(values)]
    changes = np.diff(known)
    falls = changes < 0
    resets = falls & (known[1:] <= known[:-1] / 2)
    few = falls.sum() <= max(MAX_FALLS * len(changes), 1) and falls.sum() * 3 < (changes > 0).sum()
    return bool(few and resets.sum() >= falls.sum() / 2)


def _meter_power(times: FloatArray, joules: FloatArray, dropped: Counter[str]) -> Trend:
    """The mean power from each reading of a meter to the next."""
    logged = times
    times, joules = times[~np.isnan(joules)], joules[~np.isnan(joules)]
    # A meter that loses its link may read zero, and then go on from where it was.
    rows = np.arange(len(joules))
    before = joules[np.maximum.accumulate(np.where(joules != 0, rows, 0))]
    after = joules[np.minimum.accumulate(np.where(joules != 0, rows, rows[-1])[::-1])[::-1]]
    lost = (joules == 0) & (before > 0) & (after >= before)
    if lost.any():
        dropped["where the meter read zero"] += int(lost.sum())
    meter = Trend(times[~lost], joules[~lost])
    if len(meter.times) < 2:
        return Trend(logged, np.full(len(logged), np.nan))
    used, lengths = np.diff(meter.values), np.diff(meter.times)
    power = faults.drop(used / lengths, used < 0, "where the meter was reset", dropped)
    silent, steps = lengths > meter.reach, lengths / meter.spacing
    ordinary = used <= 1.5 * used[steps < 1.5].max(initial=0)
    polled = (abs(steps - steps.round()) <= JITTER).mean() >= EVEN
    # A meter that is logged on change is silent while idle: its next tick was used just before.
    unbroken = np.diff(np.searchsorted(logged, meter.times)) == 1
    idle = (silent | (polled & (steps > 1.5))) & ordinary & unbroken & meter.never_repeats
    power[silent & ~idle & (used != 0)] = np.nan
    starts = np.concatenate([meter.times, meter.times[1:][idle] - meter.spacing])
    values = np.concatenate([power * ~idle, [np.nan], used[idle] / meter.spacing])
    order = np.argsort(starts)
    return Trend(starts[order], values[order], "change")
