"""Step responses of the full and the reduced building, for the few that a report can show."""

from dataclasses import dataclass

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import DAY
from buildingreduce.domain.dynamics.response import rate_range
from buildingreduce.domain.dynamics.state_space import heat_matrix, input_groups, state_space
from buildingreduce.domain.progress import Progress, silent
from buildingreduce.simulation.modal import modal_model

POINTS = 120
TOLERANCE = 1e-4  # of a large building's modes: far finer than a curve can show
MAX_SENSORS = 3


@dataclass(frozen=True, eq=False)
class StepResponse:
    """The rise at a few sensors, as times by sensors, after one input steps up by one unit.

    In K/W for heaters and gains, and in K/K for the weather.
    """

    input: str
    group: str  # "heaters", "gains" or "weather"
    # The sensor that responds most, the one with the largest error, then other strong ones.
    sensors: tuple[str, ...]
    times: FloatArray  # s, evenly spaced on a logarithmic axis
    full: FloatArray
    reduced: FloatArray


def step_responses(
    full: Building, reduced: Building, most: int = 4, progress: Progress = silent
) -> list[StepResponse]:
    """Responses to at most so many inputs: the first of each group, then further heaters."""
    heat = heat_matrix(full)
    groups = input_groups(full)
    reaching = abs(heat).sum(axis=0) > 0
    members = {g: (s.start + np.flatnonzero(reaching[s])).tolist() for g, s in groups.items()}
    ranked = [(columns[0], group) for group, columns in members.items() if columns]
    ranked += [(column, group) for group, columns in members.items() for column in columns[1:most]]
    chosen = sorted(ranked[:most])
    columns = [column for column, _ in chosen]
    models = [
        modal_model(b, heat_matrix(b)[:, columns], progress, tolerance=TOLERANCE)
        for b in (full, reduced)
    ]
    settled = 30 * DAY if full.floating.any() else min(6 / rate_range(full)[0], 365 * DAY)
    times = np.geomspace(min(60, settled / 1000), settled, POINTS)
    names = state_space(reduced).inputs
    responses = []
    for i, (column, group) in enumerate(chosen):
        exact, rough = (model.after_step(times, i) for model in models)
        strongest = np.argsort(-exact.sum(axis=0), kind="stable")[:MAX_SENSORS].tolist()
        worst = int(abs(rough - exact).max(axis=0).argmax())
        shown = list(dict.fromkeys([strongest[0], worst, *strongest[1:]]))[:MAX_SENSORS]
        sensors = tuple(full.sensors.names[s] for s in shown)
        responses.append(
            StepResponse(names[column], group, sensors, times, exact[:, shown], rough[:, shown])
        )
    return responses
