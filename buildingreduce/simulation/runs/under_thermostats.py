"""A run of a building in operation, whose thermostats decide the heat."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import HOUR
from buildingreduce.domain.defaults import with_room_gains
from buildingreduce.domain.dynamics.state_space import sensor_matrix
from buildingreduce.domain.errors import InputError, argument, listed
from buildingreduce.domain.notes import Note
from buildingreduce.domain.operation.conditions import Conditions, has_thermostat
from buildingreduce.domain.operation.thermostats import run_thermostats
from buildingreduce.domain.operation.thermostats.run import WARM_UP_DAYS
from buildingreduce.domain.progress import Progress
from buildingreduce.domain.signals import Inputs
from buildingreduce.simulation.given_inputs import room_gains
from buildingreduce.simulation.pairing import Pair
from buildingreduce.simulation.runs.outcome import Operated, Outcome
from buildingreduce.simulation.runs.readout import run_readout
from buildingreduce.simulation.simulate import Errors

MAX_ROOM_HOURS = 50_000_000  # a run holds about ten arrays of this size: 4 GB


def run_operated(
    full: Building, pair: Pair | None, first: date, days: int, progress: Progress
) -> Outcome:
    """The full building, and the pair's reduced one, over whole days of their weather."""
    span = Conditions(full, first, days)
    lead = _lead_in(span)
    if 24 * (lead + days) * len(full.rooms) > MAX_ROOM_HOURS:
        raise InputError(
            f"{days:,} days of {len(full.rooms):,} rooms, and their warm-up, are more than the "
            f"limit of {MAX_ROOM_HOURS:,} room-hours. Choose fewer days with {argument('start')} "
            f"and {argument('end')}, or reduce the building first."
        )
    if pair:
        pair.require_operation()
    buildings = (full, pair.reduced) if pair else (full,)
    runs, masses = zip(*(_run(b, span, lead, progress) for b in buildings), strict=True)
    outcome = Outcome(
        full=full,
        reduced=pair.reduced if pair else None,
        start=span.start,
        step=HOUR,
        weather=span.boundaries,
        readings=tuple(
            r.temperature @ sensor_matrix(b).T for r, b in zip(runs, buildings, strict=True)
        ),
        notes=(*span.notes, *_notes(full, lead, days)),
        operated=runs,
        sun=span.sun,
        labels=pair.labels if pair else None,
    )
    rooms = _rooms_read_out(pair, runs[1], masses[1], span.boundaries) if pair else None
    if rooms is None:
        return outcome
    return replace(
        outcome, readout=Errors(full.rooms, runs[0].temperature, rooms), reads_rooms=True
    )


def _lead_in(span: Conditions) -> int:
    """How many days before a run warm it up, so that it is the same stretch of the whole year."""
    known = {(day.month, day.day) for day in span.weather.days} | {(2, 29)}
    before = [span.start - timedelta(i + 1) for i in range(WARM_UP_DAYS * (span.days < 365))]
    return next((i for i, d in enumerate(before) if (d.month, d.day) not in known), len(before))


def _run(
    building: Building, span: Conditions, lead: int, progress: Progress
) -> tuple[Operated, FloatArray]:
    """The run over the span, and its masses' temperatures."""
    progress("Working out the rooms' gains", 0)
    conditions = Conditions(building, span.start.date() - timedelta(lead), span.days + lead)
    run, kept = run_thermostats(building, conditions, progress), slice(24 * lead, None)
    return Operated(run.temperature[kept], run.heat[kept], conditions.gains[kept]), run.mass[kept]


def _rooms_read_out(
    pair: Pair, run: Operated, mass: FloatArray, weather: FloatArray
) -> FloatArray | None:
    """Hours by full rooms [°C]. Only the operation method's readout takes each zone's heat."""
    reduced = pair.reduced
    inputs = Inputs.of(with_room_gains(reduced))
    readout = run_readout(pair, inputs)
    if readout is None or not readout.of_rooms:
        return None
    values = np.zeros((len(weather), len(inputs)))
    for name in set(inputs.heaters).intersection(reduced.rooms):
        values[:, inputs.columns["heaters", name]] = run.heat[:, reduced.room_index[name]]
    room_gains(inputs, values, reduced)[:] = run.gains
    values[:, inputs.groups["weather"]] = weather
    return np.hstack([run.temperature, mass]) @ readout.C.T + values @ readout.D.T


def _notes(building: Building, lead: int, days: int) -> list[Note]:
    text = (
        "Ideal thermostats give each room the least heat that keeps it between its set points. "
        "They have no limit, and the loads are sensible heat at the rooms, before any plant."
    )
    notes = [Note("ideal-thermostats", text)]
    if floating := building.names_of(~has_thermostat(building)):
        text = f"With no thermostat, these rooms float: {listed(floating)}."
        notes.append(Note("rooms-float", text, floating))
    if building.gains:
        text = (
            f"The gains table has no schedule, so {listed(building.gains.names)} stay off. To "
            "count such heat, give it a row in the loads table."
        )
        notes.append(Note("inputs-off", text, building.gains.names))
    if days < 365 and lead < WARM_UP_DAYS:
        text = "The weather has too few days before the run, so its first days warm it up."
        notes.append(Note("warm-up-repeated", text))
    return notes
