"""Putting a log's points on one grid of times, as the channels that the map says they are."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from zoneinfo import ZoneInfo

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.constants import AIR_CAPACITANCE, DAY, HOUR
from buildingreduce.domain.errors import InputError, did_you_mean, listed
from buildingreduce.domain.logs.record import Channel, Kind, Record, stretches
from buildingreduce.domain.names import NameIndex, folded
from buildingreduce.domain.notes import Note, warning
from buildingreduce.domain.signals import WEATHER_INPUTS
from buildingreduce.files import limits
from buildingreduce.files.logs.clocks import standard_times
from buildingreduce.files.logs.faults import stuck_rows
from buildingreduce.files.logs.point_map import PointMap, Rule, channel_name
from buildingreduce.files.logs.points import Piece, quantity_of, when
from buildingreduce.files.logs.signals import ALLOWED, as_power, point_quantity, point_trend
from buildingreduce.files.logs.steps import Steps
from buildingreduce.files.logs.times import EPOCH
from buildingreduce.files.logs.trend import Trend
from buildingreduce.files.tables.findings import quoted
from buildingreduce.files.units.quantities import FLOW

WATER_CAPACITANCE = 4.15e6  # J/(m³·K), at about 40 °C
LONG_SILENCE = 3 * HOUR


def assemble(
    label: str,
    pieces: Sequence[Piece],
    point_map: PointMap,
    zone: ZoneInfo | None,
    site_offset: float | None,
    notes: list[Note],
) -> Record:
    """The record, with a note on everything that was dropped or assumed."""
    rules = point_map.rules
    helpers = {name: _helper(name, rule, point_map) for rule in rules for name in _named(rule)}
    own = _pieces_of((*rules, *helpers.values()), pieces)
    used = list(dict.fromkeys(piece for found in own.values() for piece in found))
    zones = {piece: rule.zone for rule in own if rule.zone for piece in own[rule]}
    times = standard_times(used, zone, zones, site_offset, notes)
    trends, empty = {}, []
    for rule, found in own.items():
        dropped = Counter[str]()
        trend = point_trend(rule, found, times, dropped, supply=rule not in rules)
        if rule.kind == "power" and (~np.isnan(trend.values)).any():
            trend = as_power(rule, trend, point_quantity(rule, found), dropped, notes)
        if np.isnan(trend.values).all():
            empty.append(rule)
        else:
            trends[rule] = trend
        if dropped:
            reasons = ", ".join(f"{count:,} {reason}" for reason, count in dropped.items())
            text = f"Readings dropped from {quoted(rule.point)}: {reasons}."
            notes.append(warning("log-readings-dropped", text, [rule.point]))
    if not trends:
        return Record(label=label, first=EPOCH, step=HOUR, averaged=False, channels=())
    rooms = [t for rule, t in trends.items() if rule in rules and _is_room_temperature(rule)]
    steps = Steps.of(label, rooms, list(trends.values()), list(times.values()), notes)
    if steps.count * len(trends) > 5 * limits.MAX_CELLS:
        raise InputError(f"{label} has too many points and rows. Choose the points with a map.")
    values = {rule: steps.sampled(trend, rule.kind) for rule, trend in trends.items()}
    values |= {rule: np.full(steps.count, np.nan) for rule in empty}
    _note_silences(trends, steps, notes)
    _drop_stuck(rules, values, trends, steps, notes)
    for rule in rules:
        if point_quantity(rule, own[rule]) is FLOW:
            values[rule] = _carried_heat(rule, rules, helpers, values)
    named = {piece.name for piece in used} | {rule.point for rule in point_map.ignored}
    return Record(
        label=label,
        first=EPOCH + timedelta(seconds=steps.first),
        step=steps.step,
        averaged=steps.averaged,
        channels=_channels(rules, values),
        unread=tuple(dict.fromkeys(p.name for p in pieces if not named.intersection(p.names))),
        notes=tuple(notes),
    )


def _named(rule: Rule) -> list[str]:
    return [name for name in (rule.supply, rule.back) if name]


def _helper(point: str, user: Rule, point_map: PointMap) -> Rule:
    """The rule of a supply or return temperature, whose own row may give its unit."""
    rows = (r for r in (*point_map.ignored, *point_map.rules) if folded(r.point) == folded(point))
    plain = Rule(point=point, channel="", kind="temperature", place=user.place, zone=user.zone)
    return replace(next(rows, plain), channel="", kind="temperature")


def _pieces_of(rules: Sequence[Rule], pieces: Sequence[Piece]) -> dict[Rule, list[Piece]]:
    by_name: dict[str, list[Piece]] = {}
    for piece in pieces:
        by_name.setdefault(piece.name, []).append(piece)
    aliases = Counter(alias for same in by_name.values() for alias in set(same[0].aliases))
    for same in list(by_name.values()):
        by_name |= {a: same for a in same[0].aliases if aliases[a] == 1 and a not in by_name}
    index, found, problems = NameIndex(list(by_name)), {}, []
    for rule in rules:
        if (place := index.find(rule.point)) is None:
            hint = did_you_mean(rule.point, by_name)
            problems.append(f"{rule.place}: the log has no point {quoted(rule.point)}.{hint}")
            continue
        # A heater and a sensor may share a name, and then their units tell them apart.
        same = by_name[index.names[place]]
        found[rule] = [p for p in same if quantity_of(p.unit) in ALLOWED[rule.kind]] or same
        if rule.unit and len({piece.file for piece in same}) == len(same):
            found[rule] = same
    if problems:
        raise InputError(*problems)
    return found


def _is_room_temperature(rule: Rule) -> bool:
    name = folded(rule.channel).removesuffix(" temperature")
    return rule.kind == "temperature" and name not in WEATHER_INPUTS


def _note_silences(trends: dict[Rule, Trend], steps: Steps, notes: list[Note]) -> None:
    longest = {}
    for rule, trend in trends.items():
        if trend.logged == "" and not rule.logged:
            lasting = trend.valid_until(steps.outages, power=rule.kind != "temperature")
            lasting = (lasting - trend.times)[~np.isnan(trend.values)]
            if lasting.max() > max(LONG_SILENCE, 1.5 * steps.step, trend.even * trend.reach):
                longest[rule.point] = lasting.max()
    if longest:
        text = (
            f"These points seem to be logged on change, so each value holds until the next, for "
            f"up to {max(longest.values()) / HOUR:,.0f} hours: {listed(list(longest))}. If their "
            'silences are gaps, give them "interval" under "logged" in a map.'
        )
        notes.append(Note("log-change-of-value", text, longest))


def _drop_stuck(
    rules: Sequence[Rule],
    values: dict[Rule, FloatArray],
    trends: dict[Rule, Trend],
    steps: Steps,
    notes: list[Note],
) -> None:
    heat = {folded(r.channel).removesuffix(" heat"): values[r] for r in rules if r.kind == "power"}
    for rule in rules:
        name = folded(rule.channel).removesuffix(" temperature")
        # The ground hardly moves, and silence is the normal state of a point logged on change.
        if rule.kind != "temperature" or name == "ground" or rule not in trends:
            continue
        if trends[rule].on_change:
            continue
        stuck = stuck_rows(
            values[rule], steps.step, heat.get(name), outdoors=name in WEATHER_INPUTS
        )
        # An outdoor temperature that never moves at all is a test's, and not a sensor's.
        if stuck.any() and not (name in WEATHER_INPUTS and stuck[1:].all()):
            spans = stretches(stuck)
            first, stop = max(spans, key=lambda span: span[1] - span[0])
            text = (
                f"{quoted(rule.point)} seems stuck from {when(steps.first + first * steps.step)} "
                f"to {when(steps.first + (stop - 1) * steps.step)}"
                f"{f', and in {len(spans) - 1} more spans' * (len(spans) > 1)}, so "
                f"{stuck.sum() * steps.step / DAY:.1f} days of it are dropped. If it truly was "
                'so still, give it "change" under "logged" in a map.'
            )
            values[rule] = np.where(stuck, np.nan, values[rule])
            notes.append(warning("log-stuck", text, [rule.point]))


def _carried_heat(
    rule: Rule,
    rules: Sequence[Rule],
    helpers: dict[str, Rule],
    values: dict[Rule, FloatArray],
) -> FloatArray:
    """Flow times heat capacity times (supply - return) [W]. Air returns as its room is."""
    room = folded(channel_name("temperature", rule.room))
    backs = [helpers[rule.back]] if rule.back else [r for r in rules if folded(r.channel) == room]
    if not backs:
        raise InputError(
            f"{rule.place}: the air's return needs the temperature of {quoted(rule.room)}, which "
            "the map lacks. Add it, or name a point in the column return."
        )
    difference = values[helpers[rule.supply]] - _mean([values[back] for back in backs])
    capacitance = WATER_CAPACITANCE if rule.fluid == "water" else AIR_CAPACITANCE
    # The temperatures give the sign, so it must come out the same under either role.
    return rule.sign * np.where(values[rule] == 0, 0, values[rule] * capacitance * difference)


def _mean(columns: list[FloatArray]) -> FloatArray:
    count = (~np.isnan(columns)).sum(axis=0)
    return np.divide(np.nansum(columns, 0), count, np.full(len(count), np.nan), where=count > 0)


def _channels(rules: Sequence[Rule], values: dict[Rule, FloatArray]) -> tuple[Channel, ...]:
    """Powers with one name add up, and other points with one name are averaged."""
    alike: dict[tuple[str, Kind], list[Rule]] = {}
    for rule in rules:
        alike.setdefault((rule.channel, rule.kind), []).append(rule)
    channels = []
    for (name, kind), same in alike.items():
        columns = [rule.sign * values[rule] for rule in same]
        joined = np.sum(columns, axis=0) if kind == "power" else _mean(columns)
        channels.append(Channel(name, kind, joined, same[0].aliases))
    return tuple(channels)
