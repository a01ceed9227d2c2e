"""The search for zones: merge blocks one pair at a time, then move, merge and split them."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.lumping import renumbered
from buildingreduce.reduction.constraints import MergeConstraints
from buildingreduce.reduction.result import Fit
from buildingreduce.reduction.zoning.batch import Models
from buildingreduce.reduction.zoning.fit import Adjustments, Fitting, batches, matched_offsets
from buildingreduce.reduction.zoning.likeness import Likeness
from buildingreduce.reduction.zoning.objective import readout_cost, residuals, squares
from buildingreduce.reduction.zoning.year import SIDES, Sample

MERGES_TRIED = 12  # in each step: those that add least to the spread
MOVES_TRIED = 64  # in each round, likewise
REGROUPINGS_TRIED = 32
FIT_LEAVES = 0.4  # the share of a run's squared errors that is usually left after a fit
LUCKY_FIT_LEAVES = 0.05  # and what is left where one wall or set point was to blame
TWINS = 0.96  # zonings that agree on this share of the weight are near twins


@dataclass(frozen=True, eq=False)
class Zoning:
    labels: IntArray  # of the blocks
    fitting: Fitting
    rest: float  # the terms of the cost that the fit does not see

    @property
    def cost(self) -> float:
        return self.fitting.cost + self.rest


class ZoneSearch:
    """Zonings of some blocks, each judged by running it through a sample of the year."""

    def __init__(
        self, sample: Sample, likeness: Likeness, constraints: MergeConstraints, fit: Fit
    ) -> None:
        self.sample, self.likeness, self.constraints, self.fit = sample, likeness, constraints, fit
        self._known: dict[bytes, tuple[float, float]] = {}  # the run's terms, and the spread
        self._left: set[tuple[bytes, float]] = set()

    def costs(self, zonings: IntArray) -> FloatArray:
        """The cost of each row of labels, with no fit but that of the set points' offsets."""
        keys = [_key(labels) for labels in zonings]
        new = {key: i for i, key in enumerate(keys) if key not in self._known}
        found: list[tuple[float, float]] = []
        for part in self._batches(zonings[list(new.values())]):
            zones = self.sample.lumped(part)
            plain = self.fit == "none"
            models = Models.plain(zones) if plain else matched_offsets(zones).models(zones)
            # Any fit all but removes the biases, which would otherwise drown the rest.
            terms = residuals(models, zones)[:, 0 if plain else len(SIDES) :]
            found += zip(squares(terms), self.likeness.spread(part), strict=True)
        self._known.update(zip(new, found, strict=True))
        return np.array([self._cost(key, FIT_LEAVES) for key in keys])

    def _cost(self, key: bytes, leaves: float) -> float:
        run, spread = self._known[key]
        return run * (1 if self.fit == "none" else leaves) + spread

    def _batches(self, zonings: IntArray) -> list[IntArray]:
        return batches(zonings, zonings.max(initial=0) + 1, self.sample)

    def merged_once(self, labels: IntArray) -> IntArray | None:
        """The best zoning with one zone fewer, if the constraints leave any."""
        merges = self._likeliest(self._merges(labels), MERGES_TRIED)
        return merges[self.costs(merges).argmin()] if len(merges) else None

    def descend(self, labels: IntArray, rounds: int, breadth: float) -> None:
        """Improve these labels while a change pays. `best_met` then has what was found."""
        for _ in range(rounds):
            if (key := (_key(labels), breadth)) in self._left:
                return
            self._left.add(key)
            cost = self.costs(labels[None])[0]
            moves = self._likeliest(self._moves(labels), breadth * MOVES_TRIED)
            regrouped = self._likeliest(self._regroupings(labels), breadth * REGROUPINGS_TRIED)
            together = _together(labels, moves, self.costs(moves) - cost)
            tried = np.vstack(
                [moves, regrouped, together[[self._allows(r, labels) for r in together]]]
            )
            if not len(tried) or (costs := self.costs(tried)).min() > 0.998 * cost:
                return
            labels = tried[costs.argmin()]

    def best_met(self, size: int, count: int, leaves: float = FIT_LEAVES) -> list[IntArray]:
        """The cheapest zonings of this size so far, passing over near twins of cheaper ones."""
        found: list[IntArray] = []
        weight = self.likeness.weight
        for key in sorted(self._known, key=lambda key: self._cost(key, leaves)):
            if len(found) == count:
                break
            labels = np.frombuffer(key, np.intp)
            if labels.max() == size - 1:
                # The weight that two zonings share, where each zone is matched to its nearest.
                tables = (np.bincount(size * labels + other, weight, size**2) for other in found)
                if all(t.reshape(size, size).max(axis=1).sum() < TWINS for t in tables):
                    found.append(labels)
        return found

    def finalists(self, size: int, count: int) -> list[IntArray]:
        """The zonings worth a fit: the cheapest, and those that a lucky fit would make so."""
        found = self.best_met(size, count) + self.best_met(size, count // 2, LUCKY_FIT_LEAVES)
        return list({_key(labels): labels for labels in found}.values())

    def regrouped(self, best: Zoning, count: int) -> Zoning:
        """The best of this zoning and its likeliest regroupings, each with a fit of its own."""
        others = self._likeliest(self._regroupings(best.labels), 4 * count)
        distinct = {_key(labels): labels for labels in others}
        distinct.pop(_key(best.labels), None)
        tried = [self.fitted(labels, 1) for labels in list(distinct.values())[:count]]
        return min([best, *tried], key=lambda zoning: zoning.cost)

    def fitted(self, labels: IntArray, jacobians: int, start: FloatArray | None = None) -> Zoning:
        fitting = Fitting(self.sample.lumped(labels[None]), self.fit, start)
        fitting.improve(jacobians)
        models = Adjustments(fitting.vector, fitting.size).models(fitting.zones)
        rest = self.likeness.spread(labels[None])[0] + readout_cost(
            models, fitting.zones, self.sample
        )
        return Zoning(labels, fitting, float(rest))

    def refined(self, best: Zoning, rounds: int, breadth: float) -> Zoning:
        """Move single blocks, judging each move by its cost after a refit.

        That cost is estimated by one Gauss-Newton step with the present zoning's Jacobian.
        """
        for _ in range(rounds if len(best.fitting.free) else 0):
            moves = self._likeliest(self._moves(best.labels), breadth * MOVES_TRIED)
            if not len(moves):
                break
            changes = self._refitted_costs(best, np.vstack([best.labels, moves]))
            changes = changes[1:] - changes[0]
            if changes.min() > -0.005 * best.cost:
                break
            tried = np.vstack([moves[changes.argmin()], _together(best.labels, moves, changes)])
            tried = tried[[self._allows(row, best.labels) for row in tried]]
            labels = tried[self._refitted_costs(best, tried).argmin()]
            found = self.fitted(labels, 1, best.fitting.vector)
            if found.cost >= best.cost:
                break
            best = found
        return best

    def _refitted_costs(self, near: Zoning, zonings: IntArray) -> FloatArray:
        fitting, costs = near.fitting, []
        for part in self._batches(zonings):
            zones = self.sample.lumped(part)
            vectors = np.tile(fitting.vector, (len(part), 1))
            found = residuals(Adjustments(vectors, fitting.size).models(zones), zones)
            slopes = fitting.slopes(found)
            saved = np.vecdot(slopes, np.linalg.solve(fitting.curvature, slopes.T).T)
            costs.append(squares(found) - saved + self.likeness.spread(part))
        return np.concatenate(costs)

    def _allows(self, labels: IntArray, before: IntArray) -> bool:
        return len(np.unique(labels)) == before.max() + 1 and self.constraints.allows(labels)

    def _likeliest(self, zonings: list[IntArray], count: float) -> IntArray:
        """Those with the least spread that the constraints allow."""
        chosen: list[IntArray] = []
        if zonings:
            for i in np.argsort(self.likeness.spread(np.array(zonings)), kind="stable"):
                if len(chosen) >= count:
                    break
                if self.constraints.allows(zonings[i]):
                    chosen.append(zonings[i])
        return np.array(chosen, np.intp).reshape(len(chosen), len(self.likeness.weight))

    def _groups(self, labels: IntArray) -> IntArray:
        return self.constraints.zone[np.unique(labels, return_index=True)[1]]

    def _merges(self, labels: IntArray) -> list[IntArray]:
        group = self._groups(labels)
        pairs = [(a, b) for a, b in combinations(range(len(group)), 2) if group[a] == group[b]]
        return [np.where(labels == b, a, labels - (labels > b)) for a, b in pairs]

    def _moves(self, labels: IntArray) -> list[IntArray]:
        """Each block to each other zone of its group."""
        open_to = self.constraints.zone[:, None] == self._groups(labels)
        open_to[np.arange(len(labels)), labels] = False
        blocks, zones = np.nonzero(open_to & (np.bincount(labels)[labels] > 1)[:, None])
        moved = np.tile(labels, (len(blocks), 1))
        moved[np.arange(len(blocks)), blocks] = zones
        return list(moved)

    def _regroupings(self, labels: IntArray) -> list[IntArray]:
        """Two zones merged, and one split in two along a main direction of its spread."""
        size, found = labels.max() + 1, []
        for merged in self._likeliest(self._merges(labels), 4):
            for zone in np.flatnonzero(np.bincount(merged) > 1):
                blocks = np.flatnonzero(merged == zone)
                points, weight = self.likeness.behaviour[blocks], self.likeness.weight[blocks]
                points = points - weight @ points / weight.sum()
                sides = np.linalg.svd(np.sqrt(weight)[:, None] * points, full_matrices=False)[0]
                for side in (sides > 0).T[: min(2, len(blocks) - 1)]:
                    if 0 < side.sum() < len(side):
                        found.append(merged.copy())
                        found[-1][blocks[side != side[0]]] = size - 1
        return found


def _key(labels: IntArray) -> bytes:
    return renumbered(labels).astype(np.intp).tobytes()


def _together(labels: IntArray, moves: IntArray, changes: FloatArray) -> IntArray:
    """The best two, three, five and so on of the moves that pay, made at once."""
    joint, found, count = labels.copy(), [], 0
    for i in np.argsort(changes, kind="stable")[: (changes < 0).sum()]:
        moved = (moves[i] != labels) & (joint == labels)
        joint[moved] = moves[i][moved]
        count += int(moved.any())
        if moved.any() and count in (2, 3, 5, 8, 13):
            found.append(joint.copy())
    return np.array(found, np.intp).reshape(len(found), len(labels))
