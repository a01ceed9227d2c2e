"""The errors of one free run through the fitting days, as a function of the fitted values."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import block_diag

from buildingreduce.calibration.sensitivity import Sources
from buildingreduce.calibration.values import SCALED_GAINS, WALLS, Structure
from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.dynamics.state_space import capacitances
from buildingreduce.domain.logs.record import stretches
from buildingreduce.domain.room import APERTURES, BOUNDARY_PATHS, PATH_ENDS, leak
from buildingreduce.simulation.validate.gaps import unsettled
from buildingreduce.simulation.validate.history import History
from buildingreduce.simulation.validate.runs import ModalRun

START_SPREAD = 2.0  # K: how well a temperature that no sensor reads is known at the start
MAX_GAP_TERMS = 80
GAP_SPREAD = 10.0  # K: the unknown heat in a gap is about what would hold a room so far off


@dataclass(frozen=True, eq=False)
class FitData:
    """The fitting days."""

    history: History
    gains: Mapping[str, FloatArray]  # the part of `history.gains` from each of SCALED_GAINS
    own_rooms: list[int]  # those that an addition may be joined to

    def cut(self, first: int, stop: int) -> "FitData":
        gains = {table: part[first:stop] for table, part in self.gains.items()}
        return replace(self, history=self.history.cut(first, stop), gains=gains)

    def coarsened(self, factor: int) -> "FitData":
        """As means over `factor` steps."""
        history, count = self.history, len(self.history) // factor
        if factor == 1:
            return self

        def means(values: np.ndarray) -> FloatArray:
            return values[: count * factor].reshape(count, factor, *values.shape[1:]).mean(axis=1)

        measured = history.measured
        if not history.averaged:  # a step's mean lies between the readings at its ends
            before = np.vstack([measured[:1], measured[:-1]])
            measured = np.where(np.isnan(before), measured, (measured + before) / 2)
        known = means(~np.isnan(measured))
        arrays: dict = {name: means(values) for name, values in history.arrays().items()} | {
            "guessed": means(history.guessed) > 0,
            "measured": means(np.nan_to_num(measured)) / np.where(known > 0, known, np.nan),
        }
        coarse = replace(history, step=factor * history.step, averaged=True, **arrays)
        return replace(self, history=coarse, gains={t: means(g) for t, g in self.gains.items()})


@dataclass(frozen=True, eq=False)
class Evaluation:
    unknowns: FloatArray
    building: Building
    run: ModalRun
    states: FloatArray  # steps by modes
    errors: FloatArray  # steps by outputs [K]; NaN without a measurement


class Problem:
    """Its unknowns are the log factors of the values, and then two kinds that are not kept.

    Those are an offset to each starting temperature, and a heat in each gap of the inputs, both in
    units of their own spread.
    """

    def __init__(self, structure: Structure, data: FitData, sizes: FloatArray) -> None:
        self.structure, self.data, self.history = structure, data, data.history
        building = structure.at(sizes)
        run = ModalRun(building, self.history)
        settled = run.states(run.warmed_up(), np.ones(1, bool))[-1]
        self.start = run.modes.shapes @ settled  # of each air and mass [°C]
        self.value_count, self.state_count = len(structure.values), building.state_count
        self._gap_steps, self._gap_heat = _gap_terms(building, data)
        self.size = self.value_count + self.state_count + len(self._gap_heat)
        unsure = unsettled(self.history.guessed, self.history.step)
        self.measured = np.where(unsure[:, None], np.nan, self.history.measured)
        self.first_guess = np.pad(np.log(sizes / structure.expected), (0, self.size - len(sizes)))

    @cached_property
    def precision(self) -> FloatArray:
        """The inverse of the unknowns' covariance before the fit. Their mean is zero."""
        passing = np.eye(self.size - self.value_count)
        return block_diag(np.linalg.inv(self.structure.covariance), passing)

    @property
    def work(self) -> float:
        """About the seconds that a Jacobian takes. Unlike a clock, it is the same anywhere."""
        outputs = self.measured.shape[1]
        each = 5e-9 * self.state_count + outputs * (
            5e-9 + 3e-11 * (self.size + 2 * self.state_count)
        )
        return len(self.history) * (self.size * each + 3e-6)

    def sizes(self, unknowns: FloatArray) -> FloatArray:
        return self.structure.sizes(unknowns[: self.value_count])

    def evaluate(self, unknowns: FloatArray) -> Evaluation:
        sizes, history = self.sizes(unknowns), self.history
        offsets, in_gaps = np.split(unknowns[self.value_count :], [self.state_count])
        gains = history.gains + (self._gap_steps * in_gaps) @ self._gap_heat
        for table in SCALED_GAINS.keys() & self.structure.by_field.keys():
            indices, rooms = self.structure.by_field[table]
            gains[:, rooms] += self.data.gains[table][:, rooms] * (sizes[indices] - 1)
        building = self.structure.at(sizes)
        run = ModalRun(building, replace(history, gains=gains))
        states = run.free_states(run.to_modes @ (self.start + START_SPREAD * offsets))
        return Evaluation(unknowns, building, run, states, run.outputs(states) - self.measured)

    def sources(self, point: Evaluation) -> Sources:
        """The heat that a unit change of each unknown amounts to."""
        nodes, stores, conducts, signals, signal_of = self._pattern
        size = np.ones(self.size)
        size[: self.value_count] = self.sizes(point.unknowns)
        initial = np.zeros(self.size)
        initial[self.value_count :][: self.state_count] = START_SPREAD * capacitances(
            point.building
        )
        return Sources(nodes, size * stores, size * conducts, signals, signal_of, size, initial)

    @cached_property
    def _pattern(self) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray, np.ndarray]:
        building, history = self.structure.building, self.history
        mass_of = len(building.rooms) - 1 + np.cumsum(building.has_mass)
        nodes = np.zeros((self.state_count, self.size))
        stores, conducts = np.zeros((2, self.size))
        signals = [np.zeros(len(history)), *history.weather.T[PATH_ENDS], *history.sun.T]
        shared = [None, *(path.name for path in BOUNDARY_PATHS), *APERTURES]
        signal_of = np.zeros(self.size, np.intp)
        for i, (field, place, *_) in enumerate(self.structure.values):
            if field == WALLS:
                nodes[building.wall_rooms[place], i] = 1, -1
            elif field == "internal_conductance":
                nodes[[place, mass_of[place]], i] = 1, -1
            else:
                nodes[mass_of[place] if field == "mass_capacitance" else place, i] = 1
            stores[i], conducts[i] = field.endswith("capacitance"), field.endswith("conductance")
            if field in SCALED_GAINS:
                signal_of[i] = len(signals)
                signals.append(self.data.gains[field][:, place])
            elif field in shared:
                signal_of[i] = shared.index(field)
        gaps = self.value_count + self.state_count
        nodes[:, self.value_count : gaps] = np.eye(self.state_count)
        nodes[: self._gap_heat.shape[1], gaps:] = self._gap_heat.T
        signal_of[gaps:] = len(signals) + np.arange(len(self._gap_heat))
        return nodes, stores, conducts, np.column_stack([*signals, self._gap_steps]), signal_of


def _gap_terms(building: Building, data: FitData) -> tuple[FloatArray, FloatArray]:
    """Steps by terms, as 0 or 1; and terms by rooms [W]. Few gaps get a term for each room."""
    history = data.history
    count = history.heat.shape[1]
    gaps = sorted(stretches(history.guessed), key=lambda gap: gap[0] - gap[1])[:MAX_GAP_TERMS]
    area = building.known_area[:count] * np.isin(np.arange(count), data.own_rooms)
    heat = (
        area / area.sum() * max(GAP_SPREAD * leak(building.room_values).sum(), history.hvac.std())
    )
    spreads = np.diag(heat)[heat > 0] if len(gaps) * count <= MAX_GAP_TERMS else heat[None]
    steps = np.zeros((len(history), len(gaps)))
    for i, (first, stop) in enumerate(gaps):
        steps[first:stop, i] = 1
    return np.repeat(steps, len(spreads), axis=1), np.tile(spreads, (len(gaps), 1))
