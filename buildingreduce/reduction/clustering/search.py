"""The search for clusters with many sensors and many inputs: each move is solved, then fitted."""

from collections.abc import Sequence
from functools import partial
from itertools import islice
from operator import attrgetter

import numpy as np

from buildingreduce.domain.arrays import IntArray
from buildingreduce.domain.progress import Progress
from buildingreduce.reduction import tuning
from buildingreduce.reduction.clustering.agglomerate import ranked
from buildingreduce.reduction.clustering.moves import Neighbourhood
from buildingreduce.reduction.clustering.screening import Candidate, estimate_move_errors
from buildingreduce.reduction.fitting.newton import Effort, descend, score
from buildingreduce.reduction.fitting.objective import ReducedParametrization
from buildingreduce.reduction.fitting.problem import FitProblem
from buildingreduce.reduction.result import Fit

SHARPNESS = tuning.SHARPENING[0]
by_score = attrgetter("score")


class Search:
    """An iterated local search: moves until none helps, then a jump, and moves again."""

    def __init__(self, problem: FitProblem, neighbourhood: Neighbourhood, fit: Fit) -> None:
        self.problem, self.neighbourhood, self.fit = problem, neighbourhood, fit
        self.effort = Effort()

    def run(
        self,
        starts: Sequence[IntArray],
        earlier: Candidate | None,
        allowance: float,
        enough: float,
        progress: Progress,
    ) -> Candidate:
        """The best clusters found with `allowance` of work; sooner once within `enough`.

        It sets out from the best of `starts` and the result of an `earlier` search.
        """
        fitted = [self._fitted(labels, None, tuning.FIRST_STEPS) for labels in starts]
        fitted += [self._fitted(earlier.labels, earlier, tuning.FIRST_STEPS)] if earlier else []
        limit, random = self.effort.spent + allowance, self.neighbourhood.random
        best = current = self._improved(min(fitted, key=by_score), limit)
        last_gain = self.effort.spent
        while self.effort.spent < min(limit, last_gain + tuning.PATIENCE * allowance):
            if best.iterate.error < max(enough, tuning.EXACT):
                break
            progress("Refining the clusters", 1 - (limit - self.effort.spent) / allowance)
            latest = self._improved(self._best_jump(current) or best, limit)
            if latest.score < best.score - tuning.STALL:
                last_gain = self.effort.spent
            best = min(best, latest, key=by_score)
            if latest.score < current.score + tuning.ANNEALING_SCALE * random.exponential():
                current = latest
        return best

    def _fitted(
        self, labels: IntArray, like: Candidate | None, steps: int, rival: float = np.inf
    ) -> Candidate:
        """These clusters after a short fit, which starts from the factors of `like`."""
        model = ReducedParametrization(self.problem.lumped(labels), self.fit)
        log_factors = np.zeros(len(model.free))
        if like and len(log_factors):
            rooms, walls = like.room_and_wall_logs()
            overlap = np.zeros((len(walls), len(walls)))
            np.add.at(overlap, (labels, like.labels), self.problem.rooms)
            old = overlap.argmax(axis=1)
            log_factors = model.free_logs(rooms[:, old], walls[old][:, old])
        self.effort.spent += 500
        self.effort.solved(model)
        start = model.solve(log_factors)
        iterate = descend(start, SHARPNESS, steps, self.effort, tuning.MIN_IMPROVEMENT, rival)
        return Candidate(labels, iterate, score(iterate, SHARPNESS))

    def _improved(self, current: Candidate, limit: float) -> Candidate:
        """Make moves until none of the most promising helps, or the work reaches `limit`."""
        size = len(current.iterate.model.problem)
        while self.effort.spent < limit:
            one = Effort()
            one.solved(current.iterate.model)
            affordable = max(int((limit - self.effort.spent) / one.spent / 2), tuning.MOVE_TRIALS)
            most = min(tuning.MAX_SCREENED, 100_000 // size**2, affordable)
            chunks, clusters = self.neighbourhood.moves(current.labels, most)
            self.effort.spent += 1000 + 0.1 * len(self.problem) ** 2
            if not len(chunks):
                break
            moved = np.where(chunks, clusters[:, None], current.labels)
            promise = estimate_move_errors(self.problem, current, moved)
            self.effort.solved(current.iterate.model, len(chunks))
            start, failures = current, 0
            for move in ranked(promise):
                labels = np.where(chunks[move], clusters[move], current.labels)
                if not self.neighbourhood.admits(labels, size):
                    continue
                trial = self._fitted(labels, current, tuning.MOVE_STEPS, current.score)
                if trial.score < current.score - 1e-5:
                    current, failures = trial, 0
                else:
                    failures += 1
                if failures > tuning.MOVE_TRIALS or self.effort.spent > limit:
                    break
            if current.score > start.score - tuning.STALL / 3:
                break
        return current

    def _best_jump(self, current: Candidate) -> Candidate | None:
        self.effort.spent += 1500 + 0.1 * len(self.problem) ** 2
        best = None
        admits = partial(self.neighbourhood.admits, size=current.labels.max() + 1)
        jumps = filter(admits, self.neighbourhood.jumps(current.labels))
        for labels in islice(jumps, 2 * tuning.JUMPS_COMPARED):
            trial = self._fitted(labels, current, tuning.JUMP_STEPS, best.score if best else np.inf)
            best = min(best or trial, trial, key=by_score)
        return best
