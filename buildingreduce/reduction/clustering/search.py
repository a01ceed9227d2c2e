"""Improving clusters by moving rooms between them, each move judged by its error after a fit."""

from collections.abc import Iterator, Sequence

import numpy as np

from buildingreduce.domain.arrays import IntArray
from buildingreduce.domain.lumping import renumbered
from buildingreduce.domain.progress import Progress
from buildingreduce.reduction.clustering.agglomerate import ranked
from buildingreduce.reduction.clustering.moves import Neighbourhood
from buildingreduce.reduction.clustering.screening import Candidate, estimate_move_errors
from buildingreduce.reduction.fitting.newton import Effort, descend, score
from buildingreduce.reduction.fitting.objective import ReducedParametrization
from buildingreduce.reduction.fitting.problem import FitProblem
from buildingreduce.reduction.result import Fit

SHARPNESS = 2
MAX_SCREENED = 200  # moves in a round, or fewer where the clusters are many
PATIENCE = 5  # screened moves that fail in a row before a round ends
JUMPS_COMPARED = 6
FIRST_STEPS, JUMP_STEPS, MOVE_STEPS = 12, 8, 6  # of a short fit
# These three are in the unit of `score`, where 0.02 is one hundredth of the error.
MIN_IMPROVEMENT = 3e-3  # less ends a short fit
STALL = 0.01  # less ends the moves after a jump
ANNEALING_SCALE = 0.2  # the typical loss accepted, to get out of a local minimum
FRUITLESS_JUMPS = 80
RESTARTED, RESTARTS = 6, 4  # the leading clusterings, and how often each
EXACT = 1e-6  # an error that needs no improving
SHARE_FOR_STARTS = 0.35  # of the work: once it is spent, no further start is taken up


class Search:
    """An iterated local search: moves until none helps, then a jump, and moves again."""

    def __init__(self, problem: FitProblem, neighbourhood: Neighbourhood, fit: Fit) -> None:
        self.problem, self.neighbourhood, self.fit = problem, neighbourhood, fit
        self.effort = Effort()
        self.leaders: list[Candidate] = []

    def run(
        self,
        starts: Sequence[IntArray],
        earlier: Sequence[Candidate],
        allowance: float,
        enough: float,
        progress: Progress,
    ) -> list[Candidate]:
        """The clusterings found with `allowance` of work, best first; sooner once within `enough`.

        It sets out from the labels in `starts`, and from the clusterings of an `earlier` search.
        """
        fitted = [
            self._fitted(candidate.labels, candidate, FIRST_STEPS) for candidate in earlier
        ] + [
            self._fitted(labels, None, FIRST_STEPS)
            for labels in starts
            if self.neighbourhood.admits(labels, labels.max() + 1)
        ]
        limit = self.effort.spent + allowance
        found: list[Candidate] = []
        for start in sorted(fitted, key=_score):
            if not found or self.effort.spent < limit - (1 - SHARE_FOR_STARTS) * allowance:
                found.append(self._improved(start, limit))
        best = current = min(found, key=_score)
        fruitless = 0
        while self.effort.spent < limit and fruitless < FRUITLESS_JUMPS:
            if best.iterate.error < max(enough, EXACT):
                break
            progress("Refining the clusters", 1 - (limit - self.effort.spent) / allowance)
            jump = self._best_jump(current)
            if jump is None:
                current, fruitless = best, fruitless + FRUITLESS_JUMPS // 4
                continue
            latest = self._improved(jump, limit)
            found.append(latest)
            fruitless = 0 if latest.score < best.score - STALL else fruitless + 1
            best = min(best, latest, key=_score)
            if (
                latest.score
                < current.score + ANNEALING_SCALE * self.neighbourhood.random.exponential()
            ):
                current = latest
        if self.fit != "none" and best.iterate.error >= max(enough, EXACT):
            found += self._restarted(limit)
        distinct = {renumbered(z.labels).tobytes(): z for z in sorted(found, key=_score)[::-1]}
        return sorted(distinct.values(), key=_score)

    def _restarted(self, limit: float) -> Iterator[Candidate]:
        """Spend what work is left on fits from random values: a fit has local minima too."""
        for candidate in self.leaders * RESTARTS:
            if self.effort.spent >= limit:
                return
            model = candidate.iterate.model
            log_factors = self.neighbourhood.random.uniform(-1, 1, len(model.free))
            iterate = descend(
                model.solve(log_factors), SHARPNESS, 40, self.effort, MIN_IMPROVEMENT / 3
            )
            yield Candidate(candidate.labels, iterate, score(iterate, SHARPNESS))

    def _fitted(
        self, labels: IntArray, like: Candidate | None, steps: int, rival: float = np.inf
    ) -> Candidate:
        """These clusters after a short fit, which starts from the factors of `like`."""
        model = ReducedParametrization(self.problem.lumped(labels), self.fit)
        log_factors = np.zeros(len(model.free))
        if like and len(log_factors):
            rooms, walls = like.room_and_wall_logs()
            overlap = np.zeros((len(walls), len(walls)))
            np.add.at(overlap, (labels, like.labels), self.problem.values[0])
            old = overlap.argmax(axis=1)
            a, b = old[model.problem.ends.T]
            log_factors = np.concatenate([rooms[:, old].ravel(), walls[a, b]])[model.free]
        self.effort.spent += 350
        self.effort.solved(model)
        iterate = descend(
            model.solve(log_factors), SHARPNESS, steps, self.effort, MIN_IMPROVEMENT, rival
        )
        candidate = Candidate(labels, iterate, score(iterate, SHARPNESS))
        self.leaders = sorted([*self.leaders, candidate], key=_score)[:RESTARTED]
        return candidate

    def _improved(self, candidate: Candidate, limit: float) -> Candidate:
        """Make moves until none of the most promising helps, or the work reaches `limit`."""
        size = len(candidate.iterate.model.problem)
        while self.effort.spent < limit:
            most = min(MAX_SCREENED, 100_000 // size**2)
            chunks, clusters = self.neighbourhood.moves(candidate.labels, most)
            self.effort.spent += 500 + 0.15 * len(self.problem) ** 2
            if not len(chunks):
                break
            moved = np.where(chunks, clusters[:, None], candidate.labels)
            promise = estimate_move_errors(self.problem, candidate, moved)
            self.effort.solved(candidate.iterate.model, len(chunks))
            start, failures = candidate, 0
            for move in ranked(promise):
                labels = np.where(chunks[move], clusters[move], candidate.labels)
                if not self.neighbourhood.admits(labels, size):
                    continue
                trial = self._fitted(labels, candidate, MOVE_STEPS, candidate.score)
                if trial.score < candidate.score - 1e-5:
                    candidate, failures = trial, 0
                else:
                    failures += 1
                if failures >= PATIENCE or self.effort.spent > limit:
                    break
            if candidate.score > start.score - STALL:
                break
        return candidate

    def _best_jump(self, candidate: Candidate) -> Candidate | None:
        self.effort.spent += 1500 + 0.15 * len(self.problem) ** 2
        best = None
        for labels in self.neighbourhood.jumps(candidate.labels, JUMPS_COMPARED):
            trial = self._fitted(labels, candidate, JUMP_STEPS, best.score if best else np.inf)
            best = min(best or trial, trial, key=_score)
        return best


def _score(candidate: Candidate) -> float:
    return candidate.score
