"""Which searches and fits a zoning runs, and how much work each gets.

Work is counted in models and hours, never in seconds, so that every machine finds the same zones.
"""

from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter

import numpy as np

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.lumping import renumbered
from buildingreduce.reduction.constraints import MergeConstraints
from buildingreduce.reduction.options import Request
from buildingreduce.reduction.zoning.fit import Adjustments, Fitting, matched_offsets
from buildingreduce.reduction.zoning.likeness import Likeness
from buildingreduce.reduction.zoning.other_weather import in_other_weather
from buildingreduce.reduction.zoning.search import ZoneSearch
from buildingreduce.reduction.zoning.year import Sample, Spells, Year

BLOCKS = 48  # rooms that are much alike are first merged down to so many, which the search moves
USUAL_SIZE = 10  # zones. Larger zonings cost more to run, and get fewer runs
LARGEST_SEARCH = 24  # zones; beyond this, likeness alone decides
LARGEST_FIT = 30  # zones; beyond this, only set points are fitted
HEAD_START = 6  # merges that are judged by their runs
SEARCH_SPELLS = (12, 2, 1)  # how many, their days, and their days of lead-in
FIT_SPELLS = (24, 5, 2)
OTHER_SHARE = 0.7  # spells in other weather, for each one in the building's own
STARTS, DESCENTS, ROUNDS = 24, 4, 10
FINALISTS, REFINED, REFINEMENTS, REGROUPINGS, JACOBIANS = 8, 2, 5, 5, 3


@dataclass(frozen=True, eq=False)
class Proposal:
    labels: IntArray  # of the rooms, numbered in the order of their first rooms
    adjustments: Adjustments | None


class ZoneFinder:
    """Proposes zones of any size for one building."""

    def __init__(self, year: Year, request: Request) -> None:
        self.year, self.request, building = year, request, year.building
        rules = MergeConstraints.of(building, request.kept)
        # In the order of their names, so that the order of the floorplan's rows decides nothing.
        order = np.array(sorted(range(len(building.rooms)), key=building.rooms.__getitem__))
        self.place = np.argsort(order)
        self.rules = (rules.anywhere() if request.merge == "any" else rules).coarsened(self.place)
        self.likeness = Likeness.of(year, order)
        self._searches: dict[bool, tuple[IntArray, ZoneSearch]] = {}

    def of_size(self, size: int, share: float = 1) -> Proposal:
        """The best zones found with this `share` of the usual work."""
        if size == len(self.place):
            return Proposal(np.arange(size), None)
        if size > LARGEST_SEARCH:
            return self.given(self.likeness.clustered(self.rules, size)[self.place], share)
        blocks, search = self._search(size)
        work = share * self.request.effort * min(1, (USUAL_SIZE / size) ** 1.5)
        breadth, random = min(work**0.5, 1), np.random.default_rng(0)
        starts = [search.likeness.clustered(search.constraints, size), self._merged(search, size)]
        for _ in range(int(STARTS * work)):
            starts.append(search.likeness.shaken(random).clustered(search.constraints, size))
        search.costs(np.array([labels for labels in starts if labels is not None]))
        chosen = search.best_met(size, max(1, int(DESCENTS * work)))
        for done, labels in enumerate(chosen):
            self._progress(size, 0.6 * done / len(chosen))
            search.descend(labels, max(1, int(ROUNDS * breadth)), breadth)
        found = search.finalists(size, max(1, int(FINALISTS * work)))
        if self.request.fit == "none":
            return Proposal(renumbered(found[0][blocks]), None)
        self._progress(size, 0.6)
        finalists = sorted((search.fitted(labels, 1) for labels in found), key=attrgetter("cost"))
        self._progress(size, 0.8)
        refined = [
            search.refined(zoning, int(REFINEMENTS * breadth), breadth)
            for zoning in finalists[: max(1, int(REFINED * work))]
        ]
        best = min(refined, key=attrgetter("cost"))
        if (other := search.regrouped(best, int(REGROUPINGS * work))) is not best:
            best = search.refined(other, int(REFINEMENTS * breadth), breadth)
        return self.given(best.labels[blocks], share, best.fitting.vector)

    def given(
        self, labels: IntArray, share: float = 1, start: FloatArray | None = None
    ) -> Proposal:
        """These zones of rooms, fitted from `start`."""
        size, own = int(labels.max()) + 1, renumbered(labels)
        if self.request.fit == "none" or size == len(labels):
            return Proposal(own, None)
        self.request.progress("Fitting the zones", 0)
        if size > LARGEST_FIT:
            adjustments = Adjustments(matched_offsets(self._zones(labels, 0.5)).vector[0], size)
        else:
            work = share * self.request.effort
            fitting = Fitting(
                self._zones(labels, min(1, work) * min(1, USUAL_SIZE / size) ** 1.5),
                self.request.fit,
                start,
            )
            fitting.improve(max(1, round(JACOBIANS * work**0.5)))
            adjustments = Adjustments(fitting.vector, size)
        old = labels[np.unique(own, return_index=True)[1]]
        walls, values, offsets = adjustments.parts()
        return Proposal(
            own, Adjustments.joined(walls[old][:, old], values[:, old], offsets[:, old])
        )

    def _zones(self, labels: IntArray, share: float) -> Sample:
        count, length, lead_in = FIT_SPELLS
        return self._sample(labels, count, max(2, round(share * length)), lead_in).as_zoning()

    def _sample(self, labels: IntArray, count: int, length: int, lead_in: int) -> Sample:
        """So many spells of `length` days from the year, and some more from other weather."""
        own, other = (
            Sample.of(year, labels, Spells.spread(year.conditions.days, spells, length, lead_in))
            for year, spells in ((self.year, count), (self.other, int(OTHER_SHARE * count)))
        )
        return own.joined(other)

    @cached_property
    def other(self) -> Year:
        return in_other_weather(self.year)

    def _search(self, size: int) -> tuple[IntArray, ZoneSearch]:
        """Each room's block, and the search over the blocks."""
        by_walls = size >= self.rules.fewest_adjacent
        if by_walls not in self._searches:
            count = min(len(self.place), max(BLOCKS, self.rules.fewest_adjacent * by_walls))
            blocks = self.likeness.clustered(self.rules, count)
            rules = self.rules.coarsened(blocks)
            self._searches[by_walls] = (
                blocks[self.place],
                ZoneSearch(
                    self._sample(blocks[self.place], *SEARCH_SPELLS),
                    self.likeness.merged(blocks),
                    rules if by_walls else rules.anywhere(),
                    self.request.fit,
                ),
            )
        return self._searches[by_walls]

    def _merged(self, search: ZoneSearch, size: int) -> IntArray | None:
        first = min(size + HEAD_START, len(search.likeness.weight))
        labels: IntArray | None = search.likeness.clustered(search.constraints, first)
        while labels is not None and labels.max() >= size:
            labels = search.merged_once(labels)
        return labels

    def _progress(self, size: int, fraction: float) -> None:
        self.request.progress(f"Searching for {size:,} zones", fraction)
