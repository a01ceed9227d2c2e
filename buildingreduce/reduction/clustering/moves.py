"""The clusterings that lie one move or one jump from another, within the rules."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache

import numpy as np
import scipy.sparse as sp

from buildingreduce.domain.arrays import BoolArray, FloatArray, IntArray
from buildingreduce.reduction.clustering.agglomerate import Criterion, ranked
from buildingreduce.reduction.constraints import MergeConstraints


class Neighbourhood:
    """Proposes clusters of a few hundred blocks, at random but with a fixed seed.

    A set of blocks is an integer with one bit a block, since thousands are checked in a search.
    """

    def __init__(self, constraints: MergeConstraints, ward: Criterion) -> None:
        self.constraints, self.ward = constraints, ward
        self.random = np.random.default_rng(0)
        self.tried: set[frozenset[int]] = set()
        self.beside: FloatArray = np.zeros((len(constraints.zone),) * 2)
        self.beside[tuple(constraints.neighbours.T)] = self.beside[
            tuple(constraints.neighbours.T[::-1])
        ] = 1
        holds = sp.csr_array(
            (
                np.ones(len(constraints.piece_block)),
                (constraints.piece_block, constraints.piece_part),
            )
        )
        self.share_a_part: BoolArray = (holds @ holds.T).toarray() > 0
        self.gap = ((ward.behaviour[:, None] - ward.behaviour) ** 2).sum(axis=-1)
        self.joined = cache(_Links(constraints).joined)

    def admits(self, labels: IntArray, size: int) -> bool:
        """Whether these are `size` clusters, each joined by walls, that are not yet tried."""
        clusters = frozenset(_clusters(labels)) - {0}
        if len(clusters) < size or clusters in self.tried:
            return False
        self.tried.add(clusters)
        return all(map(self.joined, clusters))

    def moves(self, labels: IntArray, most: int) -> tuple[BoolArray, IntArray]:
        """Up to `most` untried moves: chunks of blocks, and the cluster that each would join."""
        chunks, clusters = self._chunks(labels), _clusters(labels)
        member = np.eye(len(clusters))[labels]
        first = chunks.argmax(axis=1)
        zone = np.zeros(len(clusters), np.intp)
        zone[labels] = self.constraints.zone
        near = chunks @ (self.beside @ member) > 0
        near |= chunks @ (self.share_a_part @ member) == 0
        near &= self.constraints.zone[first, None] == zone
        near[np.arange(len(chunks)), labels[first]] = False
        sets, sources, now = _as_bits(chunks), labels[first].tolist(), frozenset(clusters)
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

    def jumps(self, labels: IntArray, most: int) -> Iterator[IntArray]:
        """Up to `most` untried clusterings that merge two clusters and split one."""
        size, chunks = labels.max() + 1, self._chunks(labels)
        pairs = np.column_stack(np.triu_indices(size, 1))
        pairs = pairs[self.constraints.coarsened(labels).may_merge(pairs)]
        if not len(pairs) or not len(chunks):
            return
        pairs = pairs[ranked(self.ward.merged(labels).costs(pairs))]
        odds = chunks.sum(axis=1)
        for chunk in self.random.choice(len(chunks), 10 * most, p=odds / odds.sum()):
            a, b = pairs[int(len(pairs) * self.random.random() ** 2)]
            jump = np.where(chunks[chunk], a, np.where(labels == a, b, labels))
            if self.admits(jump, size):
                yield jump
                most -= 1
                if not most:
                    return

    def _chunks(self, labels: IntArray) -> BoolArray:
        """What might leave a cluster: each block alone, and grown by some that behave like it."""
        blocks = np.arange(len(labels))
        same = labels[:, None] == labels
        sizes = same.sum(axis=1)
        links = same & ((self.beside > 0) | ~self.share_a_part)
        gap = self.gap * self.random.lognormal(0, 0.7, self.gap.shape)
        goal = np.maximum(2, (sizes - 1) ** self.random.random(len(labels))).round()
        alone = np.eye(len(labels), dtype=bool)
        grown, reach = alone.copy(), links.copy()
        for held in range(1, int(goal.max())):
            rows = blocks[(held < goal) & (reach & ~grown).any(axis=1)]
            nearest = np.where(reach[rows] & ~grown[rows], gap[rows], np.inf).argmin(axis=1)
            grown[rows, nearest] = True
            reach[rows] |= links[nearest]
        chunks = np.vstack([alone, grown])
        chunks = chunks[chunks.sum(axis=1) < np.tile(sizes, 2)]
        return chunks[list({bits: row for row, bits in enumerate(_as_bits(chunks))}.values())]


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


def _clusters(labels: IntArray) -> list[int]:
    return _as_bits(labels == np.arange(labels.max() + 1)[:, None])


def _as_bits(sets: BoolArray) -> list[int]:
    return [int.from_bytes(row, "little") for row in np.packbits(sets, axis=1, bitorder="little")]
