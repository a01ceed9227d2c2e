"""Doubts about a building that is valid but unlikely: slips of units, and parts left unjoined.

The ranges are far wider than real construction, so that they catch a factor of a thousand and
stay quiet otherwise. Ratios are judged rather than sizes, which holds for merged rooms too.
"""

from collections.abc import Iterator

import numpy as np

from buildingreduce.domain.arrays import BoolArray, FloatArray, IntArray
from buildingreduce.domain.attachments import added_masses, with_masses_folded
from buildingreduce.domain.building import Building, connected_parts
from buildingreduce.domain.constants import AIR_CAPACITANCE, DAY, HOUR, YEAR
from buildingreduce.domain.errors import counted, listed
from buildingreduce.domain.notes import Note, warning
from buildingreduce.domain.ports import Ports
from buildingreduce.domain.room import BOUNDARY_PATHS, leak

AIR_VOLUME = (0.4, 1e7)  # m³
AIR_HEIGHT = (0.1, 300.0)  # m of air over the floor; furniture is often counted as air
MASS_OVER_AIR = (0.3, 10_000.0)
MASS_TIME = (120.0, 30 * DAY)  # s: mass capacitance times internal resistance
PATH_TIME = (20.0, 2 * DAY)  # s: air capacitance times the resistance of one path
COOLING_TIME = (300.0, YEAR)  # s: the building's capacitance over its heat loss
OUTLIER = 300.0  # times the building's quartiles
PERCENTAGES = (99.0, 101.0)  # shares that add up to this were meant as percentages


def plausibility_warnings(building: Building) -> tuple[Note, ...]:
    """A note on each thing that looks wrong, besides the reader's `building.warnings`."""
    slips = _unit_slips(with_masses_folded(building))
    return (*slips, *_loose_parts(building), *_port_doubts(building))


def plausibility_remarks(building: Building) -> tuple[Note, ...]:
    """What may well be meant, but changes much if it is not."""
    names = building.names_of(~building.has_mass & ~added_masses(building))
    if not names:
        return ()
    who = (
        "Every room is"
        if not building.has_mass.any()
        else f"{listed(names)} {'are' if names[1:] else 'is'}"
    )
    text = (
        f"{who} air only, with no thermal mass, and so will warm up and cool down far faster "
        "than a real room. Give a mass_capacitance and an internal_resistance; or "
        "empty air_capacitance, and give area, height and construction."
    )
    return (Note("air-only", text, names),)


def _unit_slips(building: Building) -> Iterator[Note]:
    air, mass = building.air_capacitance, building.mass_capacitance
    # One wrong column upsets every ratio that it is in, so a room is named only for the first.
    sound = np.ones(len(air), bool)
    checks = (
        (air / AIR_CAPACITANCE, AIR_VOLUME, "air_capacitance", "it is that of {} m³ of air"),
        (
            _ratio(air / AIR_CAPACITANCE, building.area),
            AIR_HEIGHT,
            "air_capacitance, height or area",
            "the air would stand {} m high",
        ),
        (
            _ratio(mass, air),
            MASS_OVER_AIR,
            "mass_capacitance or air_capacitance",
            "the mass holds {} times the heat of the air",
        ),
        (
            _ratio(mass, building.internal_conductance),
            MASS_TIME,
            "internal_resistance or mass_capacitance",
            "the mass follows the air in {time}",
        ),
    )
    for values, (low, high), columns, meaning in checks:
        odd = sound & ((values < low) | (values > high))
        yield from _slip(building, odd, values, columns, meaning)
        sound &= ~odd
    for path in BOUNDARY_PATHS:
        times = _ratio(air, building.room_values[path.name])
        odd = sound & _odd_paths(times)
        meaning = "this path alone would cool the air in {time}"
        yield from _slip(
            building, odd, times, path.name.replace("conductance", "resistance"), meaning
        )
        sound &= ~odd
    ends = building.wall_rooms
    times = air[ends].min(axis=1) / building.wall_conductance
    odd = sound[ends].all(axis=1) & _odd_paths(times)
    # A very weak wall is a sliver where two rooms just touch, if other walls join them too.
    weak = odd & (times > PATH_TIME[1])
    if 0 < weak.sum() < len(weak) / 4:
        parts = connected_parts(ends[~weak], len(air))[ends]
        odd &= ~weak | (parts[:, 0] != parts[:, 1])
    if odd.any():
        a, b = (building.rooms[room] for room in ends[odd.argmax()])
        yield warning(
            "unit-slip",
            f"Check the unit of the resistance of {counted(int(odd.sum()), 'wall')}: that between "
            f'"{a}" and "{b}" alone would even out their air in {_time(times[odd.argmax()])}.',
            [a, b],
        )
    loss = leak(building.room_values).sum()
    if sound.all() and loss:
        cooling = (air + mass).sum() / loss
        if not COOLING_TIME[0] <= cooling <= COOLING_TIME[1]:
            yield warning(
                "unit-slip",
                "Check the unit of outdoor_resistance and of the capacitances: the whole building "
                f"would cool down in {_time(cooling)}, where a real one takes hours to weeks.",
            )


def _ratio(above: FloatArray, below: FloatArray) -> FloatArray:
    """NaN, which fails every comparison, where either is zero or unknown."""
    return np.divide(above, below, np.full(len(above), np.nan), where=(above > 0) & (below > 0))


def _odd_paths(times: FloatArray) -> BoolArray:
    """All paths if the typical one is unlikely, or else those that stand far from the rest."""
    known = ~np.isnan(times)
    if not known.any():
        return known
    low, median, high = np.percentile(times[known], [25, 50, 75], method="nearest")
    if not PATH_TIME[0] <= median <= PATH_TIME[1]:
        return known
    return (times < min(low / OUTLIER, PATH_TIME[0])) | (times > max(high * OUTLIER, PATH_TIME[1]))


def _slip(
    building: Building, odd: BoolArray, values: FloatArray, columns: str, meaning: str
) -> Iterator[Note]:
    if odd.any():
        names, value = building.names_of(odd), values[odd.argmax()]
        where = "every room" if odd.all() and len(names) > 1 else _rooms(names)
        example = f'in "{names[0]}", ' if len(names) > 1 else ""
        meaning = meaning.format(_number(value), time=_time(value))
        text = f"Check the unit of {columns} in {where}: {example}{meaning}."
        yield warning("unit-slip", text, names)


def _number(value: float) -> str:
    rounded = float(f"{value:.2g}")
    return f"{rounded:,.0f}" if 10 <= rounded < 1e12 else f"{rounded:g}"


def _time(seconds: float) -> str:
    units = (("years", YEAR), ("days", DAY), ("hours", HOUR), ("minutes", 60.0))
    name, size = next((unit for unit in units if seconds >= 2 * unit[1]), ("seconds", 1.0))
    return f"{_number(seconds / size)} {name}"


def _rooms(names: list[str]) -> str:
    return f"room{'s' if len(names) > 1 else ''} {listed(names)}"


def _loose_parts(building: Building) -> Iterator[Note]:
    sizes = np.bincount(building.parts)
    if len(sizes) > 1:
        apart = building.names_of(building.parts != sizes.argmax())
        yield warning(
            "unjoined-parts",
            f"The building is in {len(sizes):,} parts that no wall joins: {_rooms(apart)} cannot "
            "exchange heat with the largest part. Check that no wall is missing.",
            apart,
        )
    floating = building.floating
    if floating.any():
        who = "the building" if floating.all() else _rooms(building.names_of(floating))
        yield warning(
            "no-steady-state",
            f"There is no path to outdoors or ground from {who}, so there is no steady state. "
            "Check that no outdoor_resistance is missing, nor any wall, such as one to Outdoors.",
            building.names_of(floating),
        )


def _port_doubts(building: Building) -> Iterator[Note]:
    for kind, ports, weights in (
        ("heater", building.heaters, "shares"),
        ("gain", building.gains, "shares"),
        ("sensor", building.sensors, "weights"),
    ):
        totals = np.bincount(ports.port, ports.weight, len(ports))
        if names := _chosen(ports, (totals >= PERCENTAGES[0]) & (totals <= PERCENTAGES[1])):
            yield warning(
                "shares-as-percentages",
                f"The {weights} of {kind} {listed(names)} add up to 100, and are used as given. "
                "If they are percentages, put [%] in the heading.",
                names,
            )
        if names := _chosen(ports, totals == 0):
            text = f"The {weights} of {kind} {listed(names)} are all zero, so it does nothing."
            yield warning("zero-shares", text, names)
        if kind != "sensor" and building.sensors:
            unfelt = (totals > 0) & ~_reaches(ports, building.sensors, building.parts)
            if names := _chosen(ports, unfelt):
                yield warning(
                    "unsensed-input",
                    f"No sensor can feel {kind} {listed(names)}: no walls lead from it to a room "
                    "with a sensor. Add a sensor there, or the missing wall.",
                    names,
                )


def _reaches(ports: Ports, sensors: Ports, parts: IntArray) -> BoolArray:
    sensed = np.isin(parts[ports.room], parts[sensors.room[sensors.weight > 0]])
    return np.bincount(ports.port, ports.weight * sensed, len(ports)) > 0


def _chosen(ports: Ports, chosen: BoolArray) -> list[str]:
    return [ports.names[i] for i in np.flatnonzero(chosen)]
