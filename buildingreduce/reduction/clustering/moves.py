"""The clusterings that lie one move or one jump from another, within the rules."""

from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from functools import cache

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import shortest_path

from buildingreduce.domain.arrays import BoolArray, IntArray
from buildingreduce.reduction import tuning
from buildingreduce.reduction.clustering.agglomerate import Criterion, ranked
from buildingreduce.reduction.constraints import MergeConstraints

JUMPS_DRAWN = 60  # most leave a cluster in pieces


class Neighbourhood:
    """Proposes clusters of a few hundred blocks, at random but from a given seed.

    A set of blocks is an integer with one bit a block, since thousands are checked in a search.
    """

    def __init__(self, constraints: MergeConstraints, ward: Criterion) -> None:
        self.constraints, self.ward = constraints, ward
        self.random = np.random.default_rng(0)
        self.tried: set[frozenset[int]] = set()
        count, (a, b) = len(constraints.zone), constraints.neighbours.T
        self.beside = np.zeros((count, count), np.float32)
        self.beside[a, b] = self.beside[b, a] = 1
        holds = np.zeros((count, constraints.piece_part.max() + 1), np.float32)
        holds[constraints.piece_block, constraints.piece_part] = 1
        self.share_a_part = holds @ holds.T
        self.joined = cache(_Links(constraints).joined)
        self._orders: list[tuple[IntArray, IntArray]] = []

    def afresh(self, seed: int) -> "Neighbourhood":
        """A copy for one search, with nothing tried and its own random numbers."""
        other = copy(self)
        other.random, other.tried, other._orders = np.random.default_rng(seed), set(), []
        return other

    def admits(self, labels: IntArray, size: int) -> bool:
        """Whether these are `size` clusters, each joined by walls, that are not yet tried."""
        clusters = frozenset(clusters_as_bits(labels)) - {0}
        if len(clusters) < size or clusters in self.tried:
            return False
        self.tried.add(clusters)
        return all(map(self.joined, clusters))

    def moves(self, labels: IntArray, most: int) -> tuple[BoolArray, IntArray]:
        """Up to `most` untried moves: chunks of blocks, and the cluster that each would join."""
        chunks, clusters = self.chunks(labels), clusters_as_bits(labels)
        near, first = self.destinations(labels, chunks), chunks.argmax(axis=1)
        sets, sources, now = as_bits(chunks), labels[first].tolist(), frozenset(clusters)
        chosen: list[tuple[int, int]] = []
        for chunk, cluster in self.random.permutation(np.argwhere(near)).tolist():
            before = {clusters[sources[chunk]], clusters[cluster]}
            after = {blocks ^ sets[chunk] for blocks in before}
            if all(map(self.joined, after)) and now - before | after not in self.tried:
                chosen.append((chunk, cluster))
                if len(chosen) == most:
                    break
        chunk, cluster = np.array(sorted(chosen), np.intp).reshape(-1, 2).T
        return chunks[chunk], cluster

    def jumps(self, labels: IntArray) -> Iterator[IntArray]:
        """Clusterings that merge two clusters and split one, for `admits` to check."""
        chunks = self.chunks(labels)
        pairs = np.column_stack(self.pairs(labels))
        if not len(pairs) or not len(chunks):
            return
        pairs = pairs[ranked(self.ward.merged(labels).costs(pairs))]
        odds = chunks.sum(axis=1)
        for chunk in self.random.choice(len(chunks), JUMPS_DRAWN, p=odds / odds.sum()):
            a, b = pairs[int(len(pairs) * self.random.random() ** 2)]
            yield np.where(chunks[chunk], a, np.where(labels == a, b, labels))

    def chunks(self, labels: IntArray) -> BoolArray:
        """What might leave a cluster: each block alone, and with some that behave like it.

        The shape is (chunks, blocks). Walls need not join a chunk: `admits` checks the result.
        """
        if len(self._orders) < tuning.BLOCK_ORDERS:
            self._orders.append(self._draw_order())
        order, place = self._orders[self.random.integers(len(self._orders))]
        sizes = np.bincount(labels)[labels]
        seeds = np.flatnonzero(sizes > 2)
        goal = np.maximum(2, (sizes[seeds] - 1) ** self.random.random(len(seeds))).round()
        held = (labels[order[seeds]] == labels[seeds, None]).cumsum(axis=1)
        radius = (held < goal[:, None]).sum(axis=1)
        grown = (labels == labels[seeds, None]) & (place[seeds] <= radius[:, None])
        distinct = {bits: row for row, bits in enumerate(as_bits(grown))}
        alone = np.eye(len(labels), dtype=bool)[sizes > 1]
        return np.vstack([alone, grown[list(distinct.values())]])

    def destinations(self, labels: IntArray, chunks: BoolArray) -> BoolArray:
        """Which other clusters each chunk might join: (chunks, clusters)."""
        home = labels[chunks.argmax(axis=1)]
        near = self._may_join(chunks.astype(np.float32), home, labels)
        near[np.arange(len(chunks)), home] = False
        return near

    def pairs(self, labels: IntArray) -> tuple[IntArray, IntArray]:
        """The clusters a < b that might merge."""
        clusters = np.arange(labels.max() + 1)
        near = self._may_join((clusters[:, None] == labels).astype(np.float32), clusters, labels)
        a, b = np.nonzero(near & (clusters[:, None] < clusters))
        return a, b

    def _may_join(self, sets: np.ndarray, home: IntArray, labels: IntArray) -> BoolArray:
        """Whether sets of blocks lie in a cluster's zone, and touch it or share no part with it."""
        member = np.eye(labels.max() + 1, dtype=np.float32)[labels]
        zone = np.zeros(member.shape[1], np.intp)
        zone[labels] = self.constraints.zone
        near = sets @ (self.beside @ member) > 0
        if self.constraints.several_parts:
            near |= sets @ (self.share_a_part @ member) == 0
        return near & (zone[home, None] == zone)

    def _draw_order(self) -> tuple[IntArray, IntArray]:
        """For each block: all blocks by a blurred distance in behaviour, and each one's place."""
        a, b = np.nonzero(np.triu((self.beside > 0) | (self.share_a_part == 0)))
        gap = np.linalg.norm(self.ward.behaviour[a] - self.ward.behaviour[b], axis=1) + 1e-9
        steps = sp.csr_array(
            (gap * self.random.lognormal(0, 0.4, len(a)), (a, b)), self.beside.shape
        )
        order = np.argsort(shortest_path(steps, directed=False), axis=1, kind="stable")
        return order, np.argsort(order, axis=1)


class _Links:
    """The walls between the pieces of blocks, with a set of pieces as the bits of an integer."""

    def __init__(self, constraints: MergeConstraints) -> None:
        self.part = constraints.piece_part.tolist()
        self.of_block = [0] * len(constraints.zone)
        self.of_part: defaultdict[int, int] = defaultdict(int)
        self.beside: defaultdict[int, int] = defaultdict(int)
        for piece in constraints.contested.tolist():
            self.of_block[constraints.piece_block[piece]] |= 1 << piece
            self.of_part[self.part[piece]] |= 1 << piece
        for a, b in constraints.binding_links.tolist():
            self.beside[a] |= 1 << b
            self.beside[b] |= 1 << a

    def joined(self, blocks: int) -> bool:
        """Whether walls join what these blocks hold of each part."""
        left = 0
        while blocks:
            block = blocks.bit_length() - 1
            blocks ^= 1 << block
            left |= self.of_block[block]
        while left:
            seed = left.bit_length() - 1
            front = 1 << seed
            while front:
                left &= ~front
                piece = front.bit_length() - 1
                front = (front ^ 1 << piece) | (self.beside[piece] & left)
            if left & self.of_part[self.part[seed]]:
                return False
        return True


def clusters_as_bits(labels: IntArray) -> list[int]:
    return as_bits(labels == np.arange(labels.max() + 1)[:, None])


def as_bits(sets: BoolArray) -> list[int]:
    return [int.from_bytes(row, "little") for row in np.packbits(sets, axis=1, bitorder="little")]
