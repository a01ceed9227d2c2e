"""The operation method, from the full building's year to a measured reduction."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from buildingreduce.domain.arrays import IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.defaults import with_ports
from buildingreduce.domain.lumping import lump
from buildingreduce.domain.notes import Note
from buildingreduce.domain.operation.zones import with_zone_ports
from buildingreduce.domain.ports import Ports
from buildingreduce.reduction.accuracy.hinf import ErrorEvaluator
from buildingreduce.reduction.accuracy.transfer import full_transfer
from buildingreduce.reduction.notes import notes_on
from buildingreduce.reduction.options import OwnClusters, Request
from buildingreduce.reduction.readout.operation import hourly_signals, room_weights
from buildingreduce.reduction.readout.response import SampledResponse, Signals
from buildingreduce.reduction.readout.weights import as_readout
from buildingreduce.reduction.result import Reduction, load_error
from buildingreduce.reduction.zoning.budget import Proposal, ZoneFinder
from buildingreduce.reduction.zoning.loads import compared
from buildingreduce.reduction.zoning.names import zone_names
from buildingreduce.reduction.zoning.sizes import fewest_zones
from buildingreduce.reduction.zoning.year import Year, membership

ZONE_PORTS = Note(
    "zone-ports",
    "Each zone with a thermostat has one heater and one sensor, named after it and spread over "
    "its rooms by floor area.",
)


@dataclass(frozen=True, eq=False)
class MeasuredZoning:
    labels: IntArray
    full: Building  # with the zones' heaters and sensors
    lumped: Building
    year: Year  # of the fitted building
    error: float  # of its loads


class OperationReducer:
    """Zones that keep the building's hourly heating and cooling, and its rooms' temperatures."""

    def __init__(self, request: Request) -> None:
        self.request, building = request, request.building
        self.building = with_ports(building, request.focus)[0] if request.focus else building

    @property
    def fewest(self) -> int:
        kept = self.request.kept
        return int(kept.sum()) + len({self.building.group[i] for i in np.flatnonzero(~kept)})

    @cached_property
    def year(self) -> Year:
        return Year.of(self.building, self.request.progress)

    @cached_property
    def finder(self) -> ZoneFinder:
        return ZoneFinder(self.year, self.request)

    def to_size(self, size: int) -> Reduction:
        return self._result(self._measured(self.finder.of_size(size)))

    def to_tolerance(self, tolerance: float) -> Reduction:
        sizes = range(self.fewest, len(self.building.rooms) + 1)
        found, tried = fewest_zones(tolerance, sizes, self.finder, self._measured)
        return replace(self._result(found), sizes_tried=tuple(sorted(tried.items())))

    def to_clusters(self, own: OwnClusters) -> Reduction:
        found = self._measured(self.finder.given(own.labels), own.names)
        automatic = self._measured(self.finder.of_size(max(len(own.names), self.fewest)))
        return replace(self._result(found, own), automatic_error=automatic.error)

    def _measured(self, proposal: Proposal, names: list[str] | None = None) -> MeasuredZoning:
        labels = proposal.labels
        names = names or zone_names(self.building, labels)
        full = with_zone_ports(self.building, labels, names)
        lumped = lump(full, labels, names)
        if len(names) == len(labels):
            year = replace(self.year, building=lumped)
        else:
            reduced = proposal.adjustments.applied(lumped) if proposal.adjustments else lumped
            year = self.year.reduced(reduced, labels)
        return MeasuredZoning(labels, full, lumped, year, load_error(self.year.loads, year.loads))

    def _result(self, found: MeasuredZoning, own: OwnClusters | None = None) -> Reduction:
        request, labels, full, lumped = self.request, found.labels, found.full, found.lumped
        year = found.year
        plain = year if year.building is lumped else self.year.reduced(lumped, labels)
        if load_error(self.year.loads, plain.loads) < found.error:
            year = plain  # the fit serves other ends too, but never at the loads' cost
        reduced = year.building

        linear = replace(full, operation=None)
        evaluator = ErrorEvaluator(full_transfer(linear, request.progress), request.progress)
        while True:
            fitted, unfitted = evaluator.measure([reduced, lumped])
            if evaluator.confirms(fitted):
                break

        request.progress("Fitting the readout", 0)
        every_room = Ports.one_each(full.rooms, np.arange(len(full.rooms)))
        response = SampledResponse(
            ErrorEvaluator(full_transfer(replace(linear, sensors=every_room)))
        )
        signals = Signals(reduced)
        if len(reduced.rooms) < len(labels):
            weights = room_weights(self.year, year, labels, response)
        else:
            weights = signals.plain(membership(labels))
        readout = as_readout(full.rooms, reduced, weights)
        hourly, states = hourly_signals(year), reduced.state_count

        request.progress("Placing thermostats", 0)
        loads = compared(
            self.year,
            year,
            plain,
            labels,
            lambda hours: readout(hourly[:states, hours], hourly[states:, hours]).T,
        )
        by_walls = own is None and request.merge == "adjacent"
        return Reduction(
            full=full,
            reduced=reduced,
            lumped=lumped,
            labels=labels,
            method=request.method,
            fit=request.fit,
            merge=request.merge,
            focus=request.focus,
            errors=fitted.errors,
            lumped_error=unfitted.error,
            spectra=evaluator.spectra(fitted),
            readout=readout,
            readout_error=response.error(reduced, weights),
            loads=loads,
            notes=(
                ZONE_PORTS,
                *(own.notes if own else ()),
                *notes_on(full, lumped, labels, by_walls),
            ),
        )
