"""A warning for a band that no controller held, so that a comparison there says little."""

import numpy as np

from buildingreduce.domain.constants import HOUR
from buildingreduce.domain.errors import argument, listed
from buildingreduce.domain.notes import Note, warning
from buildingreduce.simulation.trial.record import TrialRecord

MISSED = 10.0  # K·h in the week at one sensor, such as 2 K for an hour on each working day


def band_warnings(trial: TrialRecord) -> list[Note]:
    """One for the sensors that stayed too cold under every controller, and one for too warm."""
    runs = list(trial.runs.values())
    discomfort = np.array([run.discomfort for run in runs])
    above = np.array([np.maximum(run.readings - trial.highest, 0).sum(axis=0) for run in runs])
    best, sensors = discomfort.argmin(axis=0), np.arange(len(trial.sensors))
    least = discomfort[best, sensors]
    too_warm = 2 * above[best, sensors] * trial.step / HOUR > least
    notes = []
    for side, found in (("cold", ~too_warm), ("warm", too_warm)):
        if names := [trial.sensors[i] for i in np.flatnonzero(found & (least > MISSED))]:
            text = (
                f"No controller held the band at {listed(names)}: it was too {side} there under "
                f"all of them, so comparing them says little. {_mend(trial, side)}"
            )
            notes.append(warning(f"band-too-{side}", text, names))
    return notes


def _mend(trial: TrialRecord, side: str) -> str:
    if trial.limits is None:
        return f"The HVAC of {trial.energyplus} falls short there."
    larger = f"a larger {argument('limit')}"
    if trial.is_operated:
        return f"Give {larger}, or look at those rooms' set points."
    own = f"or give those rooms heaters of their own, as {argument('focus')} does in reduce"
    if side == "warm" and not trial.limits[1].any():
        return f"Heaters cannot cool: add {argument('cooling', True)}, {own}."
    return f"Give {larger}, {own}."
