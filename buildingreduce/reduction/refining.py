"""Improving clusters by moving rooms between them, each move judged by its error after a fit."""

from dataclasses import dataclass

import numpy as np

from buildingreduce.domain.arrays import BoolArray, FloatArray, IntArray
from buildingreduce.domain.progress import Progress
from buildingreduce.reduction.fitting import REACH, Effort, descend, score
from buildingreduce.reduction.merging import Criterion, agglomerate, ranked
from buildingreduce.reduction.mismatch import (
    Model,
    Solution,
    adjoint,
    admittances,
    by_group,
    squared_mismatch,
)
from buildingreduce.reduction.result import Fit
from buildingreduce.reduction.rules import Rules
from buildingreduce.reduction.target import Target

import os


def K(n, d):
    return type(d)(os.environ.get(n, d))


SHARPNESS = K("SH", 4)
PATIENCE = K("PAT", 10)
GAIN = K("GAIN", 2e-3)
MOST_SCREENED = K("MS", 300)


@dataclass(frozen=True, eq=False)
class Zoning:
    """Clusters of the target's blocks, fitted."""

    labels: IntArray
    solution: Solution
    score: float

    @property
    def size(self) -> int:
        return len(self.solution.model.target)

    def room_and_wall_logs(self) -> tuple[FloatArray, FloatArray]:
        """The logarithms of the fit's factors: values by clusters, and clusters by clusters."""
        model = self.solution.model
        logs = np.zeros(len(model.lumped))
        logs[model.free] = self.solution.logs
        rooms, (a, b) = model.target.values, model.target.ends.T
        walls = np.zeros((self.size, self.size))
        walls[a, b] = walls[b, a] = logs[rooms.size :]
        return logs[: rooms.size].reshape(rooms.shape), walls


class Search:
    def __init__(self, target: Target, rules: Rules, ward: Criterion, fit: Fit) -> None:
        self.target, self.rules, self.ward, self.fit = target, rules, ward, fit
        self.effort = Effort()
        self.random = np.random.default_rng(K("SEED", 0))
        count = len(target)
        self.walls = np.zeros((count, count))
        self.walls[tuple(target.ends.T)] = target.walls
        self.walls += self.walls.T
        self.beside = np.zeros((count, count))
        self.beside[tuple(rules.neighbours.T)] = 1
        self.beside += self.beside.T
        self.tried: set[bytes] = set()
        self.stats = [0, 0, 0, 0]

    def fitted(
        self, labels: IntArray, like: Zoning | None = None, steps: int = 12, rival: float = np.inf
    ) -> Zoning:
        """These clusters after a short fit, which starts from the factors of the zoning `like`."""
        model = Model(self.target.lumped(labels), self.fit)
        logs = np.zeros(len(model.free))
        if like:
            rooms, walls = like.room_and_wall_logs()
            overlap = np.zeros((len(model.target), like.size))
            np.add.at(overlap, (labels, like.labels), self.target.values[0])
            old = overlap.argmax(axis=1)
            a, b = old[model.target.ends.T]
            logs = np.concatenate([rooms[:, old].ravel(), walls[a, b]])[model.free]
        self.effort.spent += 350
        self.effort.solved(model)
        solution = descend(model.solve(logs), SHARPNESS, steps, self.effort, GAIN, rival)
        return Zoning(labels, solution, score(solution, SHARPNESS))

    def chunks(self, labels: IntArray) -> BoolArray:
        """Sets of blocks that might move together: single ones, and those alike in one cluster."""
        found = [np.eye(len(labels), dtype=bool)]
        inside = self.beside * (labels[:, None] == labels)
        behaviour = self.ward.behaviour
        # Grow each from a random seed, towards one side of the cluster's spread in behaviour.
        member = np.eye(len(labels), dtype=bool)
        gap = ((behaviour[:, None] - behaviour) ** 2).sum(axis=-1)
        gap *= self.random.lognormal(0, 0.7, gap.shape)
        same = labels[:, None] == labels
        if self.rules.several_parts:
            inside = inside + same * self.apart
        rows = np.arange(len(labels))
        reach = inside > 0
        sizes = same.sum(axis=1)
        goal = np.maximum(2, (sizes - 1) ** self.random.random(len(labels))).round()
        for held in range(1, int(goal.max())):
            cost = np.where(reach & ~member, gap, np.inf)
            nearest = cost.argmin(axis=1)
            grow = (held < goal) & np.isfinite(cost[rows, nearest])
            member[rows[grow], nearest[grow]] = True
            reach[grow] |= inside[nearest[grow]] > 0
        found.append(member)
        chunks = np.vstack(found)
        chunks = chunks[chunks.sum(axis=1) < sizes[chunks.argmax(axis=1)]]
        self.effort.spent += 300 + 0.1 * gap.size
        return chunks

    @property
    def apart(self):
        import scipy.sparse as sp

        r = self.rules
        if not hasattr(self, "_apart"):
            holds = sp.csr_array((np.ones(len(r.piece_block)), (r.piece_block, r.piece_part)))
            self._apart = (holds @ holds.T).toarray() == 0
        return self._apart

    def moves(self, zoning: Zoning) -> tuple[BoolArray, IntArray]:
        """Chunks, and the cluster that each might join."""
        labels = zoning.labels
        chunks = self.chunks(labels)
        member = np.eye(zoning.size)[labels]
        source = chunks.argmax(axis=1)
        near = chunks @ (self.beside @ member) > 0
        if self.rules.several_parts:
            near |= chunks @ (~self.apart @ member) == 0
        zone = np.zeros(zoning.size, np.intp)
        zone[labels] = self.rules.zone
        near &= self.rules.zone[source, None] == zone
        near[np.arange(len(chunks)), labels[source]] = False
        chunk, cluster = np.nonzero(near)
        chosen = np.sort(self.random.permutation(len(chunk))[:MOST_SCREENED])
        return chunks[chunk[chosen]], cluster[chosen]

    def foreseen(self, zoning: Zoning, chunks: BoolArray, clusters: IntArray) -> FloatArray:
        """The weighted mismatch after each move, less what a fit is expected to remove."""
        target, solution, size = self.target, zoning.solution, zoning.size
        labels = np.where(chunks, clusters[:, None], zoning.labels)
        add = (labels[:, None] == np.arange(size)[:, None]).astype(float)
        flat = add.reshape(-1, len(target))
        room_logs, wall_logs = zoning.room_and_wall_logs()
        merged = add @ target.rooms > 1
        values = (flat @ target.values.T).T.reshape(-1, len(add), size)
        values = values * np.exp(room_logs[:, None] * merged)
        walls = (flat @ self.walls).reshape(add.shape) @ add.swapaxes(1, 2)
        walls *= np.exp(wall_logs * (merged[:, None] | merged[:, :, None]))
        matrices = np.empty((len(add), len(target.frequencies), size, size), complex)
        matrices[:] = -walls[:, None]
        diagonal = np.arange(size)
        matrices[..., diagonal, diagonal] += (
            admittances(target.frequencies, values) + walls.sum(axis=2)[:, None]
        )
        heat = add @ target.heat + np.moveaxis(values[3:], 0, -1) @ target.weather
        air = np.linalg.solve(matrices, heat[:, None])
        sensing = (flat @ target.sensing).reshape(add.shape) @ add.swapaxes(1, 2)
        sensed = (add[:, None] @ target.sensed.view(float)).view(complex)
        residual = (sensing[:, None] @ air.view(float)).view(complex) - sensed
        squared = squared_mismatch(target.power, sensed, air, residual)
        self.effort.solved(solution.model, len(add) * 0.8)
        if not len(solution.logs):
            square = squared @ squared
            return (np.abs(square) ** 2).sum(axis=(1, 2, 3, 4))
        # Least squares, weighted towards where the error now peaks.
        weight = (solution.squares / solution.squares.max()) ** K("WP", 1.0) + K("WF", 0.1)
        root = solution.turn * np.sqrt(weight)[:, :, None]
        weights = root @ adjoint(root)
        misses = np.einsum("cfgij,fgji->c", squared, weights).real
        spread, drop = solution.factors
        width = weights.shape[-1]

        def mixed(matrix: np.ndarray) -> np.ndarray:
            return (by_group(drop, width) @ matrix).swapaxes(1, 2).reshape(drop.shape)

        slopes = np.einsum("fpk,fpm->pfkm", spread, mixed(weights), order="C")
        gradient = residual.view(float).reshape(len(add), -1) @ (
            slopes.view(float).reshape(len(slopes), -1).T
        )
        loose = np.abs(solution.logs) < REACH
        curvature = solution.weighted_curvature(mixed(root))[np.ix_(loose, loose)]
        curvature += K("DAMP", 0.05) * (weight * solution.squares).sum() * np.eye(loose.sum())
        gradient = gradient[:, loose]
        return misses - np.einsum("cp,pc->c", gradient, np.linalg.solve(curvature, gradient.T))

    def improved(self, zoning: Zoning, limit: float) -> Zoning:
        """Make moves until none of the most promising helps, or the work reaches `limit`."""
        while self.effort.spent < limit:
            chunks, clusters = self.moves(zoning)
            if not len(chunks):
                break
            self.stats[0] += 1
            start, failures = zoning, 0
            for move in ranked(self.foreseen(zoning, chunks, clusters)):
                labels = np.where(chunks[move], clusters[move], zoning.labels)
                if not self.is_new(labels, zoning.size):
                    continue
                trial = self.fitted(labels, zoning, K("STEPS", 6), zoning.score)
                self.stats[1] += 1
                if trial.score < zoning.score - 1e-5:
                    zoning, failures = trial, 0
                    self.stats[2] += 1
                else:
                    failures += 1
                if failures >= PATIENCE or self.effort.spent > limit:
                    break
            if zoning.score > start.score - K("STALL", 0.01):
                break
        return zoning

    def is_new(self, labels: IntArray, size: int) -> bool:
        """Whether these are `size` allowed clusters that have not been tried."""
        first = np.full(size, -1)
        first[labels] = np.arange(len(labels))
        key = first[labels].astype(np.int16).tobytes()
        self.effort.spent += 20
        if first.min() < 0 or key in self.tried:
            return False
        self.tried.add(key)
        self.effort.spent += 150
        return self.rules.allows(labels)

    def regrouped(self, zoning: Zoning, tries: int) -> Zoning | None:
        """The best of some jumps that merge two clusters and split another."""
        best = None
        pairs = np.column_stack(np.triu_indices(zoning.size, 1))
        pairs = pairs[self.rules.coarsened(zoning.labels).may_merge(pairs)]
        self.effort.spent += 1500
        if not len(pairs):
            return None
        costs = self.ward.merged(zoning.labels).costs(pairs)
        pairs = pairs[ranked(costs)]
        chunks = self.chunks(zoning.labels)
        if not len(chunks):
            return None
        odds = chunks.sum(axis=1) ** K("OD", 1.0)
        for _ in range(5 * tries):
            a, b = pairs[int(len(pairs) * self.random.random() ** 2)]
            labels = np.where(zoning.labels == a, b, zoning.labels)
            labels[chunks[self.random.choice(len(chunks), p=odds / odds.sum())]] = a
            if self.is_new(labels, zoning.size):
                trial = self.fitted(labels, zoning, 8, best.score if best else np.inf)
                best = trial if best is None or trial.score < best.score else best
                tries -= 1
                if not tries:
                    break
        return best

    def run(
        self, starts: list[IntArray], allowance: float, enough: float, progress: Progress
    ) -> list[Zoning]:
        """The zonings found, best first."""
        limit = self.effort.spent + allowance
        found = []
        for start in sorted(map(self.fitted, starts), key=lambda zoning: zoning.score):
            if not found or self.effort.spent < limit - 0.65 * allowance:
                self.is_new(start.labels, start.size)
                found.append(self.improved(start, limit))
        current = min(found, key=lambda zoning: zoning.score)
        idle = 0
        while self.effort.spent < limit and idle < 5:
            progress("Refining the clusters", 1 - (limit - self.effort.spent) / allowance)
            jump = self.regrouped(current, K("TRIES", 8))
            if jump is None:
                idle += 1
                continue
            self.stats[3] += 1
            found.append(self.improved(jump, limit))
            if found[-1].score < current.score + K("T", 0.1) * self.random.exponential():
                current = found[-1]
        return sorted(found, key=lambda zoning: zoning.score)
