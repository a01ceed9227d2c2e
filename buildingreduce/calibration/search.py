"""Choosing the additions and fitting the values, on the fitting days alone."""

from collections.abc import Sequence

import numpy as np

from buildingreduce.calibration.additions import Addition, planned_apertures
from buildingreduce.calibration.problem import FitData, Problem
from buildingreduce.calibration.solver import Fit, minimise
from buildingreduce.calibration.uncertainty import WHITE, correlation_steps
from buildingreduce.calibration.values import Structure
from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import DAY, HOUR
from buildingreduce.domain.progress import Progress

CORRELATION = DAY / 2  # s, until the errors can tell their own
MIN_SAMPLES = 28  # that a short log counts as, since its errors have had no time to wander
GOOD_ENOUGH = 0.02  # K: below any real sensor's accuracy, so that nothing more is added
FINEST_STEP = 300.0  # s
# Limits in the units of `Problem.work`: of one Jacobian, and of a whole fit.
CHOOSING_WORK, FINAL_WORK = 0.05, 2.0
TRIAL_BUDGET, FINAL_BUDGET, POLISH_BUDGET = 6.0, 30.0, 1.0
MIN_CHOOSING_DAYS = 28
# A small building's fit may settle with the wrong mass in the wrong place, so it starts afresh.
MAX_STARTS, STARTS_WORK, SCATTER = 8, 0.02, 1.2


def search(
    building: Building, data: FitData, additions: Sequence[Addition], progress: Progress
) -> Fit:
    """Choose the structure on hourly means, and then fit it on the finest steps affordable."""
    structure = planned_apertures(Structure.of(building), data)
    hourly = data.coarsened(_factors(data)[-1])
    sample = _sample(hourly, Problem(structure, hourly, structure.expected).work)
    progress("Fitting the floorplan", 0)
    best = _best_start(structure, sample, structure.expected)
    for i, addition in enumerate(additions, 1):
        if _is_explained(best):
            break
        progress("Trying additions", i / (len(additions) + 2))
        if larger := addition(best.problem.structure, best.sizes, sample):
            tried = _best_start(larger[0], sample, larger[1])
            best = tried if _is_worthwhile(tried, best) else best
    progress("Fitting all days", 1 - 1 / (len(additions) + 2))
    if len(sample.history) < len(hourly.history):
        best = _refitted(best, hourly, FINAL_BUDGET)
    work = best.problem.work * hourly.history.step / data.history.step
    factor = next((f for f in _factors(data) if work / f <= FINAL_WORK), _factors(data)[-1])
    return _refitted(best, data.coarsened(factor), POLISH_BUDGET)


def _factors(data: FitData) -> list[int]:
    """The numbers of steps that may be joined, up to an hour."""
    step, most = data.history.step, max(int(HOUR // data.history.step), 1)
    fitting = [f for f in range(1, most + 1) if data.history.per_day % f == 0]
    return [f for f in fitting if f * step >= FINEST_STEP] or fitting[-1:]


def _sample(data: FitData, work: float) -> FitData:
    """All the days; or of a long log, the weeks with most measurements and most varied heat."""
    history = data.history
    length = max(int(len(history) * CHOOSING_WORK / work), MIN_CHOOSING_DAYS * history.per_day)
    if length >= len(history):
        return data
    known = (~np.isnan(history.measured)).mean(axis=1) * ~history.guessed
    hvac, scored = history.hvac, history.outputs.share > 0
    firsts = np.flatnonzero(~np.isnan(history.measured[:-length, scored]).all(axis=1))
    first = max(
        firsts[:: history.per_day].tolist(),
        key=lambda i: known[i : i + length].mean() ** 2 * (hvac[i : i + length].std() + 1),
    )
    return data.cut(first, first + length)


def _best_start(structure: Structure, data: FitData, sizes: FloatArray) -> Fit:
    kinds = np.unique([value.kind for value in structure.values], return_inverse=True)[1]
    random = np.random.default_rng(0)
    fits = [_trial(Problem(structure, data, sizes))]
    count = min(STARTS_WORK // fits[0].problem.work, MAX_STARTS)
    while len(fits) < count and not _is_explained(fits[-1]):
        factors = random.lognormal(0, SCATTER, kinds.max() + 1)
        fits.append(_trial(Problem(structure, data, sizes * factors[kinds])))
    return min(fits, key=_surprise)


def _trial(problem: Problem) -> Fit:
    steps = _usual_correlation(problem)
    return minimise(problem, steps, _iterations(problem, TRIAL_BUDGET), _tolerance(problem))


def _is_explained(fit: Fit) -> bool:
    """Whether nothing but the sensors' noise is left."""
    return fit.error < GOOD_ENOUGH or correlation_steps(fit) < WHITE


def _is_worthwhile(larger: Fit, smaller: Fit) -> bool:
    """Each added value pays one unit more, since its prior was centred with the log in sight."""
    added = larger.problem.value_count - smaller.problem.value_count
    return larger.error < smaller.error and _surprise(larger) + added < _surprise(smaller)


def _usual_correlation(problem: Problem) -> float:
    history = problem.history
    return max(min(CORRELATION / history.step, len(history) / MIN_SAMPLES), 1)


def _surprise(fit: Fit) -> float:
    """-2 ln of the log's likelihood under a structure, by Laplace's method, up to a constant.

    Its terms are the misfit, the distance from the prior, and the price of each value that the log
    has had to pin down.
    """
    problem, unknowns = fit.problem, fit.point.unknowns
    samples = (~np.isnan(problem.measured)).sum() / _usual_correlation(problem)
    prior, posterior = problem.precision, problem.precision + fit.blocks.grams.sum(axis=0)
    price = np.linalg.slogdet(posterior)[1] - np.linalg.slogdet(prior)[1]
    return float(2 * samples * np.log(fit.error) + unknowns @ prior @ unknowns + price)


def _refitted(fit: Fit, data: FitData, budget: float) -> Fit:
    """The same structure on other steps, with the correlation that its errors show."""
    problem = Problem(fit.problem.structure, data, fit.sizes)
    if data.history.begin == fit.problem.history.begin:
        starting = slice(problem.value_count, problem.value_count + problem.state_count)
        problem.start = fit.problem.start
        problem.first_guess[starting] = fit.point.unknowns[starting]
    steps = correlation_steps(fit)
    if steps >= WHITE:
        steps *= fit.problem.history.step / data.history.step
    return minimise(problem, steps, _iterations(problem, budget), _tolerance(problem) / 10)


def _iterations(problem: Problem, budget: float) -> int:
    return int(np.clip(budget / problem.work, 6, 40))


def _tolerance(problem: Problem) -> float:
    """A change of the objective by one is what moving a single value by its own error gives."""
    return 0.02 * problem.value_count
