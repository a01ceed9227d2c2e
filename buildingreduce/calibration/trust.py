"""Reasons not to trust a calibration, each with the test that would help."""

from dataclasses import replace

import numpy as np

from buildingreduce.calibration.result import HeatLoss
from buildingreduce.calibration.solver import Fit
from buildingreduce.domain.notes import Note, warning
from buildingreduce.simulation.validate.runs import ModalRun
from buildingreduce.simulation.validate.scores import (
    DAY_AHEAD,
    FREE_RUN,
    LAST_DAY,
    YESTERDAY,
    Scored,
    column_means,
)

MIN_VARIATION = 0.1  # of the heat's mean size
MIN_EFFECT = 2.0  # the heat's changes must move the rooms this many times the fit's error
MIN_SWING = 0.5  # K RMS, of the measured temperatures
MAX_LOSS_FACTOR = 1.5
STEP_TEST = (
    "Run a step test: switch the heat between off and full at irregular times, for spells of 2 to "
    "24 hours, over a week or more, best while the building is empty."
)


def doubts(fit: Fit, loss: HeatLoss, after: Scored, before: Scored) -> tuple[Note, ...]:
    """Nothing, if the calibration can be trusted."""
    found = [*_heat_doubts(fit), *_stillness_doubts(fit), *_prediction_doubts(after, before)]
    if loss.high > MAX_LOSS_FACTOR * loss.after:
        text = (
            f"The heat loss is known only within a factor of {loss.high / loss.after:.2g}. Log for "
            "longer, in cold weather, with the heat at different levels for days at a time."
        )
        found.append(warning("heat-loss-unsure", text))
    if any(note.code == "heat-late" for note in after.history.notes):
        text = "The heat's clock seems to be off. Correct its times, and calibrate again."
        found.append(warning("clock-unsure", text))
    return tuple(found)


def _heat_doubts(fit: Fit) -> list[Note]:
    history, building = fit.problem.history, fit.point.building
    heat = np.hstack([history.heaters, history.heat])[~history.guessed]
    if heat.std(axis=0).sum() <= MIN_VARIATION * abs(heat).mean(axis=0).sum():
        text = "The heat hardly varies, so the log cannot tell how the rooms respond to it."
        return [warning("heat-steady", f"{text} {STEP_TEST}")]
    still = {name: np.zeros_like(getattr(history, name)) for name in ("gains", "weather", "sun")}
    moving = {
        n: getattr(history, n) - getattr(history, n).mean(axis=0) for n in ("heaters", "heat")
    }
    run = ModalRun(building, replace(history, **still, **moving))
    swings = run.outputs(run.free_states(np.zeros(building.state_count)))
    share = history.outputs.share
    effect = np.sqrt(swings.var(axis=0) @ share)
    error = np.sqrt(np.nan_to_num(column_means(fit.point.errors**2)) @ share)
    if effect >= MIN_EFFECT * error:
        return []
    text = (
        f"The heat hardly varies: its changes move the rooms by {effect:.2f} K RMS, beside "
        f"{error:.2f} K that the fit cannot explain. {STEP_TEST}"
    )
    return [warning("heat-steady", text)]


def _stillness_doubts(fit: Fit) -> list[Note]:
    """Rooms that thermostats hold still are predicted best by a building that is far too heavy."""
    measured, share = fit.problem.measured, fit.problem.history.outputs.share
    squares = column_means((measured - column_means(measured)) ** 2)
    swing = np.sqrt(np.nan_to_num(squares) @ share / (~np.isnan(squares) @ share or 1))
    if swing >= MIN_SWING:
        return []
    text = (
        f"The temperatures hardly vary ({swing:.2f} K RMS), so the log cannot tell how much heat "
        "the rooms store. Move the set points by 2 K or more, for spells of 2 to 24 hours, over a "
        "week, or switch the HVAC off for some nights."
    )
    return [warning("temperatures-steady", text)]


def _prediction_doubts(after: Scored, before: Scored) -> list[Note]:
    if after.rms(FREE_RUN) is None:
        text = "The held-out days have no measurement, so the fit is untested. Hold out other days."
        return [warning("untested", text)]
    rivals = (
        ("a day ahead", DAY_AHEAD, after.rms(YESTERDAY), '"same as yesterday"'),
        ("in a free run", FREE_RUN, after.rms(LAST_DAY), "repeating the last fitting day"),
        ("in a free run", FREE_RUN, before.rms(FREE_RUN), "the uncalibrated floorplan"),
    )
    lost = [
        f"{how} no better than {name} ({own:.2f} K against {theirs:.2f} K)"
        for how, run, theirs, name in rivals
        if theirs is not None and (own := after.rms(run) or 0) >= theirs
    ]
    if not lost:
        return []
    text = (
        f"On the held-out days the fit predicts {', and '.join(lost)}. Check the log for heat, sun "
        f"or open windows that it lacks. {STEP_TEST}"
    )
    return [warning("no-better", text)]
