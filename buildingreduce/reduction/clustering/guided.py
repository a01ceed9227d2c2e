"""The search for clusters where forecasts can guide it: buildings with few sensors or inputs."""

from collections.abc import Iterable, Iterator
from operator import attrgetter

import numpy as np

from buildingreduce.domain.arrays import BoolArray, FloatArray, IntArray
from buildingreduce.domain.progress import Progress
from buildingreduce.reduction import tuning
from buildingreduce.reduction.clustering.forecast import Changes, Forecast, Singles
from buildingreduce.reduction.clustering.moves import Neighbourhood, as_bits, clusters_as_bits
from buildingreduce.reduction.fitting.direct import (
    KINDS,
    DirectIterate,
    DirectModel,
    DirectProblem,
    descend_directly,
)
from buildingreduce.reduction.fitting.newton import Effort
from buildingreduce.reduction.result import Fit

by_score = attrgetter("score")


class GuidedSearch:
    """An iterated local search that fits only what its forecasts favour.

    It moves chunks of blocks between clusters until that stops paying. Then it regroups, by
    splitting some clusters and merging as many others, and moves again.
    """

    def __init__(self, problem: DirectProblem, neighbourhood: Neighbourhood, fit: Fit) -> None:
        self.problem, self.neighbourhood, self.fit = problem, neighbourhood, fit
        self.random, self.effort = neighbourhood.random, Effort()
        self.boldness = tuning.BOLDNESS_IF_SMALL if len(problem.rooms) <= tuning.SMALL else 1
        self._size = 0  # of the clusterings that `run` is after
        self._leaders: list[DirectIterate] = []

    def started(self, labels: IntArray, *logs: FloatArray) -> DirectIterate:
        """These clusters, fitted from their lumped values, or from log factors on those."""
        self.neighbourhood.admits(labels, labels.max() + 1)
        model = self._model(labels)
        plain = np.zeros((model.size, KINDS)), np.zeros((model.size, model.size))
        start = model.start(*(logs or plain))
        return self._fitted(start, tuning.FIRST_STEPS)

    def run(
        self, start: DirectIterate, allowance: float, enough: float, progress: Progress
    ) -> DirectIterate:
        """The best clusters found with `allowance` of work; sooner once within `enough`."""
        limit = self.effort.spent + allowance
        self._size, self._leaders = start.model.size, [start]
        best = start if start.error < enough else self._improved(start, limit, enough=enough)
        current, error = best, best.error
        last_gain = last_change = self.effort.spent
        dead_ends = rounds = 0
        while self.effort.spent < min(limit, last_gain + tuning.PATIENCE * allowance):
            if error < max(enough, tuning.EXACT):
                break
            progress("Refining the clusters", 1 - (limit - self.effort.spent) / allowance)
            self.effort.spent += 100
            if dead_ends == tuning.DEAD_ENDS:
                # Every clustering nearby is tried, but each from only one start of its fit.
                self.neighbourhood.tried.clear()
                if (rounds := rounds + 1) > tuning.ROUNDS[self.fit]:
                    break
            if dead_ends == tuning.DEAD_ENDS or self.effort.spent > last_change + tuning.RUT:
                dead_ends = 0
                current = latest = self._improved(self._kicked(best), limit)
                last_change = self.effort.spent
            else:
                guided = self.random.random() < tuning.GUIDED_SHARE
                changed = self._regrouped(current) if guided else self._jumped(current)
                dead_ends = dead_ends + 1 if changed is None else 0
                if (
                    changed is None
                    or changed.score > current.score + self.boldness * tuning.HOPELESS
                ):
                    continue
                latest = self._improved(changed, limit, current.score)
            if latest.score < current.score - tuning.STALL:
                last_change = self.effort.spent
            if latest.score < current.score + self.random.exponential(
                tuning.ANNEALING_SCALE * self.boldness**2
            ):
                current = latest
            if latest.score < best.score - tuning.STALL:
                last_gain, rounds = self.effort.spent, 0
            if latest.score < best.score:
                best, error = latest, latest.error
        return best

    def finalists(self, best: DirectIterate) -> list[DirectIterate]:
        """`best`, and those of its size whose peak is least: a last fit may favour them."""
        near = [
            iterate
            for iterate in self._leaders
            if iterate.score < best.score + self.boldness * tuning.HOPELESS
            if iterate.model is not best.model
        ]
        near.sort(key=lambda iterate: iterate.score + 2 * np.log(iterate.error + 1e-300))
        return [best, *near[: tuning.FINALISTS - 1]]

    def resized(self, iterate: DirectIterate, size: int) -> DirectIterate | None:
        """The iterate merged down to `size` clusters, with moves after each merge."""
        while iterate.model.size > size:
            if (merged := self.merged(iterate)) is None:
                return None
            iterate = self._moved(merged)
        return iterate

    def _fitted(self, start: DirectIterate, steps: int, rival: float = np.inf) -> DirectIterate:
        fitted = descend_directly(start, steps, rival)
        if start.model.size == self._size:
            self._leaders = sorted([*self._leaders, fitted], key=by_score)[: tuning.LEADERS]
        return fitted

    def _model(self, labels: IntArray) -> DirectModel:
        return DirectModel(self.problem, labels, self.fit, self.effort)

    def _improved(
        self, iterate: DirectIterate, limit: float, rival: float = np.inf, enough: float = 0
    ) -> DirectIterate:
        """Make moves until they stall, `rival` is out of reach, or `limit` or `enough` is met."""
        while self.effort.spent < limit:
            before, iterate = iterate.score, self._moved(iterate)
            gain = before - iterate.score
            if gain < tuning.STALL or iterate.score - tuning.LOOK_AHEAD * gain > rival + 0.1:
                break
            if enough and iterate.error < enough:
                break
        return iterate

    def _moved(self, iterate: DirectIterate) -> DirectIterate:
        """The iterate after the first set of moves that helps, or else as it is."""
        labels, chunks = iterate.model.labels, self.neighbourhood.chunks(iterate.model.labels)
        allowed = self.neighbourhood.destinations(labels, chunks)
        if not allowed.any():
            return iterate
        chunk, cluster, changes = Forecast(iterate).moves(chunks, allowed)
        moves = _Moves(self.neighbourhood, labels, chunks, chunk, cluster, changes)
        logs, most = iterate.room_and_wall_logs(tuning.NEW_WALL), tuning.MOVES_AT_ONCE
        for _ in range(tuning.MOVE_TRIALS):
            moved, count = moves.combined(most)
            self.effort.spent += (1 + count) * (40 + 1e-4 * changes.whole.size)
            if not count:
                break
            start = self._model(moved).start(*logs)
            trial = self._fitted(start, tuning.MOVE_STEPS, iterate.score)
            if trial.score < iterate.score - 1e-4:
                return trial
            most = max(1, count // 2)
        return iterate

    def _regrouped(self, iterate: DirectIterate) -> DirectIterate | None:
        """A few splits and then as many merges, each chosen after the last one's refit."""
        count = int(self.random.integers(tuning.MAX_SPLITS)) + 1
        for change in [self._split] * count + [self.merged] * count:
            if (changed := change(iterate)) is None:
                return None
            iterate = changed
        return iterate

    def _kicked(self, iterate: DirectIterate) -> DirectIterate:
        """The iterate after a few jumps that no forecast chose, however much they lose.

        A fit has local minima too, so at times it is only the fit that starts anew.
        """
        if len(iterate.log_factors) and self.random.random() < tuning.REFIT_SHARE / self.boldness:
            logs = self.random.uniform(-1, 1, len(iterate.log_factors))
            return self._fitted(DirectIterate(iterate.model, logs), 3 * tuning.FIRST_STEPS)
        for _ in range(tuning.KICKS * self.boldness):
            jumps = self.neighbourhood.jumps(iterate.model.labels)
            iterate = self._best_of(iterate, jumps, iterate.model.size, 2) or iterate
        return iterate

    def _split(self, iterate: DirectIterate) -> DirectIterate | None:
        model, chunks = iterate.model, self.neighbourhood.chunks(iterate.model.labels)
        if not len(chunks):
            return None
        order = self._shuffled(Forecast(iterate).splits(chunks), tuning.SPLIT_SPREAD)
        options = (np.where(chunks[k], model.size, model.labels) for k in order)
        return self._best_of(iterate, options, model.size + 1, tuning.SPLITS_COMPARED)

    def merged(self, iterate: DirectIterate) -> DirectIterate | None:
        """The iterate with one cluster fewer, if any two may merge in a way not yet tried."""
        labels, (a, b) = iterate.model.labels, self.neighbourhood.pairs(iterate.model.labels)
        order = np.argsort(Forecast(iterate).merges(a, b), kind="stable")
        options = (np.where(labels == b[k], a[k], labels - (labels > b[k])) for k in order)
        return self._best_of(iterate, options, iterate.model.size - 1, tuning.MERGES_COMPARED)

    def _jumped(self, iterate: DirectIterate) -> DirectIterate | None:
        """A merge and a split at once, drawn more widely than `_regrouped` would."""
        labels, forecast = iterate.model.labels, Forecast(iterate)
        chunks, (a, b) = self.neighbourhood.chunks(labels), self.neighbourhood.pairs(labels)
        if not len(chunks) or not len(a):
            return None
        splits = np.argsort(forecast.splits(chunks), kind="stable")
        merges = np.argsort(forecast.merges(a, b), kind="stable")

        def options() -> Iterator[IntArray]:
            spreads = (tuning.MERGE_SPREAD, tuning.SPLIT_SPREAD)
            for i, j in self.random.exponential(spreads, (40, 2)).astype(int).tolist():
                pair, chunk = merges[i % len(merges)], chunks[splits[j % len(splits)]]
                yield np.where(chunk, b[pair], np.where(labels == b[pair], a[pair], labels))

        rival = iterate.score + self.boldness * tuning.HOPELESS
        return self._best_of(iterate, options(), iterate.model.size, tuning.JUMPS_COMPARED, rival)

    def _shuffled(self, costs: Singles, spread: float) -> IntArray:
        """Cheapest first, roughly: each place in the order is blurred by about `spread`."""
        places = np.arange(len(costs)) * self.random.lognormal(size=len(costs))
        places += self.random.exponential(spread, len(costs))
        return np.argsort(costs, kind="stable")[np.argsort(places)]

    def _best_of(
        self,
        iterate: DirectIterate,
        options: Iterable[IntArray],
        size: int,
        most: int,
        rival: float = np.inf,
    ) -> DirectIterate | None:
        """Fit the first `most` admissible clusterings, each block keeping its factors at first."""
        problem, old, best = self.problem, iterate.model.labels, None
        room_logs, wall_logs = iterate.room_and_wall_logs()
        values = problem.holdings[:, :KINDS] * np.exp(room_logs)[old]
        walls = problem.walls * np.exp(wall_logs)[old][:, old]
        for labels in options:
            self.effort.spent += 20
            if not self.neighbourhood.admits(labels, size):
                continue
            model = self._model(labels)
            start = model.start(
                _log_ratio(model.member.T @ values, model.holdings[:, :KINDS]),
                _log_ratio(model.member.T @ walls @ model.member, model.walls),
            )
            trial = self._fitted(start, tuning.JUMP_STEPS, best.score if best else rival)
            best = best if best and best.score <= trial.score else trial
            if not (most := most - 1):
                break
        return best


class _Moves:
    """Forecast moves of chunks to other clusters, to be combined greedily."""

    def __init__(
        self,
        neighbourhood: Neighbourhood,
        labels: IntArray,
        chunks: BoolArray,
        chunk: IntArray,
        cluster: IntArray,
        changes: Changes,
    ) -> None:
        self.neighbourhood, self.labels, self.changes = neighbourhood, labels, changes
        self.chunks, self.chunk, self.cluster = chunks, chunk, cluster
        self.sets, self.home = as_bits(chunks), labels[chunks.argmax(axis=1)]
        self.clusters, self.costs = clusters_as_bits(labels), changes.costs

    def combined(self, most: int) -> tuple[IntArray, int]:
        """Untried labels after up to `most` moves that pay together, and the number made."""
        labels, clusters, costs = self.labels.copy(), self.clusters, self.costs.copy()
        count = 0
        while count < most and (found := self._next(clusters, costs, first=not count)):
            move, clusters = found
            blocks = self.chunks[self.chunk[move]]
            labels[blocks], count = self.cluster[move], count + 1
            costs += self.changes.coupling(move)
            costs[self.chunks[:, blocks].sum(axis=1)[self.chunk] > 0] = np.inf
        self.neighbourhood.tried.add(frozenset(clusters))
        return labels, count

    def _next(
        self, clusters: list[int], costs: Singles, first: bool
    ) -> tuple[int, list[int]] | None:
        """The cheapest admissible move, and the clusters after it. The first may be a long shot."""
        joined, tried = self.neighbourhood.joined, self.neighbourhood.tried
        for move in np.argsort(costs, kind="stable")[:30].tolist():
            if not costs[move] < (tuning.LONG_SHOT if first else -0.01):
                break
            costs[move], chunk, after = np.inf, self.chunk[move], list(clusters)
            source, cluster = self.home[chunk], self.cluster[move]
            after[source] ^= self.sets[chunk]
            after[cluster] |= self.sets[chunk]
            whole = after[source] and joined(after[source]) and joined(after[cluster])
            if whole and frozenset(after) not in tried:
                return move, after
        return None


def _log_ratio(fitted: FloatArray, lumped: FloatArray) -> FloatArray:
    return np.log(np.divide(fitted, lumped, out=np.ones_like(lumped), where=lumped > 0))
