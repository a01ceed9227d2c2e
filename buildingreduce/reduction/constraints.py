"""Which rooms may share a cluster."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from buildingreduce.domain.arrays import BoolArray, IntArray
from buildingreduce.domain.building import Building, connected_parts


@dataclass(frozen=True, eq=False)
class MergeConstraints:
    """The constraints on merging blocks, where a block is a room or rooms already merged.

    A cluster lies in one `zone`: a group, or a single room that is kept. What it holds of any one
    part of the building is joined by walls. A block may hold rooms of several parts, so that rule
    is stated on pieces: a piece is what one block holds of one part.
    """

    zone: IntArray  # of each block
    piece_block: IntArray
    piece_part: IntArray
    piece_links: IntArray  # pairs of pieces in one zone that a wall joins

    @classmethod
    def of(cls, building: Building, kept: BoolArray) -> "MergeConstraints":
        rooms = np.arange(len(building.rooms))
        numbers: dict[str, int] = {}
        group = np.array([numbers.setdefault(name, len(numbers)) for name in building.group])
        zone = np.unique(np.where(kept, len(numbers) + rooms, group), return_inverse=True)[1]
        a, b = building.wall_rooms.T
        return cls(zone, rooms, building.parts, building.wall_rooms[zone[a] == zone[b]])

    def anywhere(self) -> "MergeConstraints":
        """These rules without the need for walls: each piece counts as a part of its own."""
        return replace(self, piece_part=np.arange(len(self.piece_part)))

    def coarsened(self, labels: IntArray) -> "MergeConstraints":
        """The rules for blocks that are the clusters of `labels`."""
        zone = np.zeros(labels.max() + 1, np.intp)
        zone[labels] = self.zone
        parts = self.piece_part.max() + 1
        keys, piece = np.unique(
            labels[self.piece_block] * parts + self.piece_part, return_inverse=True
        )
        links = _distinct(piece[self.piece_links])
        return MergeConstraints(zone, keys // parts, keys % parts, links)

    @property
    def fewest(self) -> int:
        """The smallest size possible."""
        return len(np.unique(self.zone))

    @cached_property
    def neighbours(self) -> IntArray:
        """Pairs of blocks that a wall joins."""
        return _distinct(self.piece_block[self.piece_links])

    @cached_property
    def islands(self) -> IntArray:
        """The clusters that remain once every merge across a wall is made."""
        return connected_parts(self.neighbours, len(self.zone))

    @property
    def several_parts(self) -> bool:
        return bool(self.piece_part.any())

    def layers(self) -> IntArray:
        """The fewest clusters of blocks that each lie in one part: one island from each part."""
        first = np.unique(self.islands[self.piece_block], return_index=True)[1]
        zone, part = self.zone[self.piece_block[first]], self.piece_part[first]
        place = np.unique(zone * (part.max() + 1) + part, return_inverse=True)[1]
        order = np.argsort(place, kind="stable")
        rank = np.empty_like(order)
        rank[order] = np.arange(len(order)) - np.searchsorted(place[order], place[order])
        return np.unique(zone * len(order) + rank, return_inverse=True)[1][self.islands]

    @cached_property
    def fewest_adjacent(self) -> int:
        """The smallest size that needs no merge of rooms apart in one part."""
        return int(self.layers().max()) + 1

    def may_merge(self, pairs: IntArray) -> BoolArray:
        """For pairs of blocks: whether a wall joins them in every part that they share."""
        a, b = pairs.T
        allowed = self.zone[a] == self.zone[b]
        if not len(pairs) or not len(self.contested):
            return allowed
        count, pieces = len(self.zone), self.contested
        holds = sp.csr_array(
            (np.ones(len(pieces)), (self.piece_block[pieces], self.piece_part[pieces])),
            shape=(count, self.piece_part.max() + 1),
        )
        ends = self.piece_block[self.binding_links]
        joined = sp.csr_array((np.ones(len(ends)), tuple(ends.T)), shape=(count, count))
        return allowed & ((holds[a] * holds[b]).sum(axis=1) == (joined + joined.T)[a, b])

    @cached_property
    def contested(self) -> IntArray:
        """The pieces that share their part with another."""
        return np.flatnonzero(np.bincount(self.piece_part)[self.piece_part] > 1)

    @cached_property
    def binding_links(self) -> IntArray:
        """The links inside a part, which are all of them unless rooms may merge anywhere."""
        a, b = self.piece_part[self.piece_links.T]
        return self.piece_links[a == b]

    def allows(self, labels: IntArray) -> bool:
        """Whether each cluster is joined within each part. Zones are the caller's to respect."""
        pieces = self.contested
        if not len(pieces):
            return True
        cluster = labels[self.piece_block]
        links = self.binding_links
        inside = links[cluster[links[:, 0]] == cluster[links[:, 1]]]
        joined = connected_parts(inside, len(cluster))
        wanted = cluster[pieces] * len(cluster) + self.piece_part[pieces]
        return len(np.unique(joined[pieces])) == len(np.unique(wanted))


def _distinct(pairs: IntArray) -> IntArray:
    """Each pair of different blocks once, in order."""
    low, high = np.minimum(*pairs.T), np.maximum(*pairs.T)
    count = high.max(initial=0) + 1
    keys = np.sort((low * count + high)[low != high])
    return np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], count))
