"""Running a floorplan through a history: a day ahead, and in one free run."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import exprel

from buildingreduce.domain.arrays import BoolArray, FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.dynamics.modes import exact_modes
from buildingreduce.domain.dynamics.state_space import capacitances
from buildingreduce.simulation.validate.history import History

WARM_UP_DAYS = 6  # repeats of the first day
LEAD_IN_DAYS = 7  # of the free run, which are not scored
SLOWEST = 1e-7  # of rate times step: a part with no steady state has a rate of zero


@dataclass(frozen=True, eq=False)
class Response:
    """What heat p that holds does to modes q, where dq/dt = -rates q + p.

    After the time, q is `decay` q + `rise` p. Its mean is `mean_decay` q + `mean_rise` p.
    """

    decay: FloatArray
    rise: FloatArray
    mean_decay: FloatArray
    mean_rise: FloatArray

    @classmethod
    def over(cls, rates: FloatArray, time: float) -> "Response":
        x = np.maximum(rates * time, SLOWEST)
        mean = exprel(-x)
        return cls(np.exp(-x), time * mean, mean, time * (1 - mean) / x)


class ModalRun:
    """A building in modal form, driven by a history. Rooms beyond the history's have no sensor."""

    def __init__(self, building: Building, history: History) -> None:
        self.history, self.modes = history, exact_modes(building)
        air = self.modes.shapes[: len(building.rooms)]
        self.to_modes = self.modes.shapes.T * capacitances(building)  # from temperatures
        self.pushes = history.heat_into(building) @ air  # steps by modes
        self.reads = history.outputs.weights @ air[: history.heat.shape[1]]  # outputs by modes
        self.whole = whole = Response.over(self.modes.rates, history.step)
        # A step's output is (state * from_state + push * from_push) @ reads.T.
        self.from_state = whole.mean_decay if history.averaged else whole.decay
        self.from_push = whole.mean_rise if history.averaged else whole.rise

    def outputs(self, states: FloatArray) -> FloatArray:
        """Steps by outputs [°C], from the modes at the start of each step."""
        return (states * self.from_state + self.pushes * self.from_push) @ self.reads.T

    def free_states(self, state: FloatArray) -> FloatArray:
        """The modes at the start of each step."""
        states = np.vstack([state, self.pushes[:-1] * self.whole.rise])
        decay, shift = self.whole.decay, 1
        # A prefix sum by doubling takes a dozen passes, where a loop would take one a step.
        while shift < len(states):
            states[shift:] += decay * states[:-shift]
            decay, shift = decay * decay, 2 * shift
        return states

    def states(self, state: FloatArray, held: BoolArray) -> FloatArray:
        """The modes at the start of each step, and after the last.

        In the `held` steps, each scored room gets the heat that makes its measurement come true.
        """
        history, whole = self.history, self.whole
        known = ~np.isnan(history.measured) & (history.outputs.share > 0)
        wanted = np.nan_to_num(history.measured) - (self.pushes * self.from_push) @ self.reads.T
        seen, added = self.reads * self.from_state, self.pushes * whole.rise

        @lru_cache(maxsize=64)
        def correction(pattern: bytes) -> FloatArray:
            reads = self.reads * np.frombuffer(pattern, bool)[:, None]
            response = (reads * self.from_push) @ reads.T
            return (reads * whole.rise).T @ np.linalg.pinv(response, 1e-10, hermitian=True)

        states = np.empty((len(held) + 1, len(state)))
        states[0] = state
        for k, holds in enumerate(held.tolist()):
            states[k + 1] = whole.decay * states[k] + added[k]
            if holds:
                states[k + 1] += correction(known[k].tobytes()) @ (wanted[k] - seen @ states[k])
        return states

    def warmed_up(self) -> FloatArray:
        """The modes after the first day has been repeated at its measured temperatures."""
        first_day = self.history.measured[: self.history.per_day, self.history.outputs.share > 0]
        state = self.to_modes.sum(axis=1) * np.nanmean(first_day)
        for _ in range(WARM_UP_DAYS):
            state = self.states(state, np.ones(len(first_day), bool))[-1]
        return state


def predictions(building: Building, history: History, first: int) -> tuple[FloatArray, FloatArray]:
    """Steps by outputs [°C]: from each midnight, and in one free run.

    The free run sets out a week before step `first`, and until then the model is held to the
    measurements. Without a whole week of known inputs, it is held right up to `first`.
    """
    run = ModalRun(building, history)
    start, steps = run.warmed_up(), np.arange(len(history))
    # A record of readings has none of the inputs that led to its first.
    lead_in = LEAD_IN_DAYS * history.per_day
    whole = first >= lead_in and not history.guessed[first - lead_in : first].any()
    free = run.states(start, steps < max(first - whole * lead_in, not history.averaged))[:-1]
    held = run.states(start, np.ones(len(history), bool))[:-1]
    midnight = history.begin.replace(hour=0, minute=0, second=0)
    lead = round((history.begin - midnight).total_seconds() / history.step)
    since = np.minimum((steps + lead) % history.per_day, steps)
    # The model is linear, so a day's run is the free run plus the decay of where they differed.
    plain = run.free_states(start)
    ahead = plain + (held - plain)[steps - since] * run.whole.decay ** since[:, None]
    day_ahead, free_run = run.outputs(ahead), run.outputs(free)
    if not history.averaged:
        day_ahead[0] = free_run[0] = run.reads @ free[1]
    return day_ahead, free_run
