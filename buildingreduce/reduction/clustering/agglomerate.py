"""Merging blocks of rooms, cheapest first, by Ward's rule or by the exact change in response."""

from dataclasses import replace

import numpy as np

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.building import connected_parts
from buildingreduce.domain.dynamics.response import room_admittance
from buildingreduce.reduction.constraints import MergeConstraints
from buildingreduce.reduction.fitting.objective import FitIterate, by_group, unfitted
from buildingreduce.reduction.fitting.problem import FitProblem, FullResponse

ALL_PAIRS_UP_TO = 200  # blocks; among more, only those that behave alike are tried across parts
NEAREST = 4


class Criterion:
    """Ward's rule, with two distances: in how the inputs drive a room, and how sensors feel it.

    A merge changes the response by about their product, so it is free where either is zero.
    """

    def __init__(self, behaviour: FloatArray, weight: FloatArray) -> None:
        self.behaviour, self.weight = behaviour, weight

    @staticmethod
    def of(reference: FullResponse) -> "Criterion":
        """For single rooms, each weighted by the heat that holds it at another temperature."""
        building = reference.full.building
        own = room_admittance(building, reference.slowest)
        return Criterion(reference.behaviour, building.laplacian.diagonal() + own)

    def costs(self, pairs: IntArray) -> FloatArray:
        """For (pairs, 2) blocks: |Δ driven| |Δ sensed| w_a w_b / (w_a + w_b)."""
        a, b = pairs.T
        gap = (self.behaviour[a] - self.behaviour[b]).reshape(len(pairs), 2, -1)
        input_gram, output_gram = np.einsum("ijk,ijk->ji", gap, gap)
        distance = np.sqrt(input_gram * output_gram) + 1e-4 * (input_gram + output_gram)
        return distance / (1 / self.weight[a] + 1 / self.weight[b])

    def merged(self, labels: IntArray) -> "Criterion":
        weight = np.bincount(labels, self.weight).astype(float)
        sums = [np.bincount(labels, column * self.weight) for column in self.behaviour.T]
        return Criterion(np.column_stack(sums) / weight[:, None], weight)


class ExactCriterion(Criterion):
    """The error after a merge, or else the change that it makes: a rank-one update, so cheap."""

    def __init__(
        self, ward: Criterion, problem: FitProblem, total: bool, errors: dict[int, float]
    ) -> None:
        super().__init__(ward.behaviour, ward.weight)
        self.problem, self.total, self.errors = problem, total, errors

    def record(self) -> FitIterate:
        """Solve these blocks, and keep the least error seen at their number in `errors`."""
        iterate, size = unfitted(self.problem), len(self.problem)
        self.errors[size] = min(iterate.error, self.errors.get(size, np.inf))
        return iterate

    def costs(self, pairs: IntArray) -> FloatArray:
        """For (pairs, 2) blocks: the growth of Σ ‖E‖⁴ over frequencies and groups, or Σ ‖ΔE‖⁴.

        With Z = Y⁻¹ and d = e_a - e_b, a merge adds ΔE = -H Z d d'X / d'Z d to the mismatch E.
        """
        problem, iterate, (a, b) = self.problem, self.record(), pairs.T
        impedance, width = iterate.impedance, problem.power.shape[-1]

        def across(matrices: np.ndarray) -> np.ndarray:
            return matrices[:, a, a] + matrices[:, b, b] - matrices[:, a, b] - matrices[:, b, a]

        output_gram = across(impedance.conj() @ (problem.sensing @ impedance)).real
        flow = (iterate.air[:, a] - iterate.air[:, b]) / across(impedance)[..., None]
        squares = output_gram[:, None] * (np.abs(by_group(flow, width)) ** 2).sum(axis=-1)
        if self.total:
            costate = impedance @ iterate.residual.conj()
            squares -= 2 * by_group((costate[:, a] - costate[:, b]) * flow, width).real.sum(axis=-1)
            now = iterate.squares.sum(axis=-1)[..., None]
            return (squares * (2 * now + squares)).sum(axis=(0, 1))
        return (squares**2).sum(axis=(0, 1))

    def merged(self, labels: IntArray) -> "ExactCriterion":
        ward, problem = super().merged(labels), self.problem.lumped(labels)
        return ExactCriterion(ward, problem, self.total, self.errors)


def agglomerate(
    constraints: MergeConstraints,
    criterion: Criterion,
    size: int,
    pace: float,
    across_parts: bool = True,
) -> IntArray:
    """Labels for `size` clusters, or for the fewest that could be reached.

    Each round merges up to `pace` of the blocks that stand above `size`.
    """
    labels = np.arange(len(constraints.zone))
    while (count := len(constraints.zone)) > size:
        pairs = constraints.neighbours
        if constraints.several_parts:
            if across_parts:
                pairs = np.vstack([pairs, _alike(constraints.zone, criterion.behaviour)])
            pairs = pairs[constraints.may_merge(pairs)]
        if not len(pairs):
            break
        wanted = min(count - size, max(1, int(pace * (count - size / 2))))
        step = _cheapest(pairs[ranked(criterion.costs(pairs))], wanted, constraints)
        labels, constraints, criterion = (
            step[labels],
            constraints.coarsened(step),
            criterion.merged(step),
        )
    return labels


def agglomerate_within_parts(
    constraints: MergeConstraints, criterion: Criterion, size: int, pace: float
) -> IntArray:
    """Reach any size down to that of `constraints.layers`, from single rooms.

    Merges across parts can leave clusters of which no two may merge, so here they come last.
    """
    labels = agglomerate(constraints, criterion, size, pace, across_parts=False)
    layered = replace(constraints, zone=constraints.layers()).coarsened(labels)
    return agglomerate(layered, criterion.merged(labels), size, pace)[labels]


def ranked(costs: FloatArray) -> IntArray:
    """Cheapest first. Costs that agree to five digits are ties, and keep their order."""
    order = np.argsort(costs)
    ascending = costs[order]
    apart = np.diff(ascending, prepend=ascending[:1]) > 1e-5 * np.abs(ascending)
    return np.sort(np.cumsum(apart) * len(order) + order) % max(len(order), 1)


def _cheapest(pairs: IntArray, wanted: int, constraints: MergeConstraints) -> IntArray:
    """Labels after up to `wanted` merges from the head of `pairs`, each block merging once."""
    count = len(constraints.zone)
    # Reaching far down the list would make a dear merge only because the cheap ones overlap.
    head = pairs[: max(wanted, int(2 * wanted * len(pairs) / count))].tolist()
    used = bytearray(count)
    chosen: list[tuple[int, int]] = []
    for a, b in head:
        if not (used[a] or used[b]) and len(chosen) < wanted:
            used[a] = used[b] = True
            chosen.append((a, b))
    if len(chosen) < wanted // 8:
        # Around a hall with many rooms on it, one merge a round would take for ever.
        more: list[tuple[int, int]] = []
        for a, b in head:
            if used[a] != used[b] and len(chosen) + len(more) < wanted:
                used[a] = used[b] = True
                more.append((a, b))
        labels = connected_parts(np.array(chosen + more), count)
        if constraints.allows(labels):
            return labels
    return connected_parts(np.array(chosen), count)


def _alike(zone: IntArray, behaviour: FloatArray) -> IntArray:
    """Pairs of blocks to try whether or not a wall joins them."""
    count = len(zone)
    if count <= ALL_PAIRS_UP_TO:
        return np.column_stack(np.triu_indices(count, 1))
    from scipy.spatial import KDTree

    # Neighbours in the strongest feature chain each zone together, even where rooms are identical.
    order = np.lexsort((behaviour[:, 0], zone))
    points = np.column_stack([behaviour[:, :6], zone * (1 + 10 * np.abs(behaviour).max())])
    points, distinct = np.unique(points, axis=0, return_index=True)
    near = KDTree(points).query(points, range(1, min(NEAREST + 1, len(points)) + 1), eps=0.5)[1]
    pairs = np.column_stack([np.repeat(distinct, near.shape[1]), distinct[near.ravel()]])
    return np.vstack([np.column_stack([order[:-1], order[1:]]), pairs[pairs[:, 0] != pairs[:, 1]]])
