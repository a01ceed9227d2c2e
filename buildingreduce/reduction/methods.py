"""What every method of reduction offers, and the two that work from the frequency response."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Protocol

import numpy as np
import scipy.sparse as sp

from buildingreduce.domain.arrays import IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.defaults import with_ports
from buildingreduce.domain.dynamics.readout import Readout
from buildingreduce.domain.dynamics.state_space import sensor_matrix
from buildingreduce.domain.lumping import lump, renumbered
from buildingreduce.reduction.canonical import standard_form
from buildingreduce.reduction.clustering.method import MeasuredClustering, ResponseClustering
from buildingreduce.reduction.constraints import MergeConstraints
from buildingreduce.reduction.gramian.method import WallOrder
from buildingreduce.reduction.notes import notes_on
from buildingreduce.reduction.options import OwnClusters, Request
from buildingreduce.reduction.readout.choice import for_readout
from buildingreduce.reduction.readout.response import SampledResponse, Signals, fitted_with_gains
from buildingreduce.reduction.readout.weights import as_readout
from buildingreduce.reduction.result import Loads, Reduction, Spectrum
from buildingreduce.reduction.tolerance import fewest_within

if TYPE_CHECKING:
    from buildingreduce.reduction.zoning.year import Year

ROUNDING = 1e-9  # a smaller error leaves a readout nothing to mend


class Reducer(Protocol):
    """A method, set up for one request."""

    @property
    def fewest(self) -> int:
        """The smallest size that it can reach."""

    def to_size(self, size: int) -> Reduction:
        """The best reduction that it finds with so many rooms."""

    def to_tolerance(self, tolerance: float) -> Reduction:
        """The smallest reduction that it finds within this error."""

    def to_clusters(self, own: OwnClusters) -> Reduction:
        """The user's clusters, fitted and measured."""


class ResponseReducer:
    """Clusters by what a merge does to the sensors' response."""

    fixed_by_size = False  # whether the size alone decides the clusters

    def __init__(self, request: Request) -> None:
        self.request = request
        self.full, self.defaults = with_ports(request.building, request.focus)
        self.standard = standard = standard_form(self.full)
        self.rules = MergeConstraints.of(standard.building, standard.arranged(request.kept))
        rules = self.rules.anywhere() if request.merge == "any" else self.rules
        self.search = ResponseClustering(
            standard.building, rules, request.fit, request.progress, effort=request.effort
        )

    @property
    def fewest(self) -> int:
        return self.rules.fewest

    def to_size(self, size: int) -> Reduction:
        return self._result(self._for_readout(self._clustered(size)))

    def to_tolerance(self, tolerance: float) -> Reduction:
        sizes = range(self.fewest, len(self.full.rooms) + 1)
        found, tried = fewest_within(
            tolerance,
            sizes,
            self._clustered,
            self.fixed_by_size,
            self.request.progress,
            self.search.likely_size,
        )
        found = self._for_readout(found)
        tried[int(found.labels.max()) + 1] = found.error
        return replace(self._result(found), sizes_tried=tuple(sorted(tried.items())))

    def to_clusters(self, own: OwnClusters) -> Reduction:
        found = self.search.given(self.standard.arranged(own.labels))
        automatic = self._clustered(max(len(own.names), self.fewest)).error
        return replace(self._result(found, own), automatic_error=automatic)

    def _clustered(self, size: int, share: float = 1, enough: float = 0) -> MeasuredClustering:
        return self.search.reduced_to(size, share, enough)

    def _for_readout(self, found: MeasuredClustering) -> MeasuredClustering:
        if self.fixed_by_size or found.error < ROUNDING:
            return found
        return for_readout(found, self.search, self._response)

    def _error_by_size(self) -> dict[int, float]:
        return self.search.error_by_size()

    def _result(self, found: MeasuredClustering, own: OwnClusters | None = None) -> Reduction:
        request, by_size = self.request, self._error_by_size()
        spectra = self.search.evaluator.spectra(found.measurement)
        labels, lumped, reduced = self._in_own_terms(found, own)
        readout, readout_error = self._readout(found, labels, reduced)
        by_walls = own is None and request.merge == "adjacent"
        return Reduction(
            full=self.full,
            reduced=reduced,
            lumped=lumped,
            labels=labels,
            method=request.method,
            fit=request.fit,
            merge=request.merge,
            focus=request.focus,
            errors=found.measurement.errors,
            lumped_error=found.lumped_error,
            spectra=_in_own_units(spectra, self.standard.scale),
            error_by_size=tuple(sorted(by_size.items())),
            readout=readout,
            readout_error=readout_error,
            loads=self._loads(labels, lumped, reduced) if self.full.is_operated else None,
            notes=(
                *self.defaults,
                *(own.notes if own else ()),
                *notes_on(self.full, lumped, labels, by_walls),
            ),
        )

    def _readout(
        self, found: MeasuredClustering, labels: IntArray, reduced: Building
    ) -> tuple[Readout, float]:
        """Fitted in the standard form, and then put in the user's order."""
        names, signals = self.full.sensors.names, Signals(reduced)
        plain = as_readout(names, reduced, signals.plain(sensor_matrix(reduced))), found.error
        if found.error < ROUNDING:
            return plain
        self.request.progress("Fitting the readout", 0)
        model = found.measurement.reduced.building
        if self.full.is_operated:
            gains = self.standard.arranged(abs(self._year.conditions.gains[::7]).mean(axis=0))
            weights = fitted_with_gains(self.standard.building, model, found.labels, gains)
        else:
            weights = self._response.fitted(model)[0]
        error = self._response.error(model, weights)
        if error >= found.error:
            return plain
        room = np.empty(len(model.rooms), np.intp)
        room[found.labels[self.standard.position]] = labels
        mass = len(room) + np.cumsum(reduced.has_mass) - 1
        # The weights are all on temperatures, which the standard form does not scale.
        weather = np.flatnonzero(signals.temperatures)[reduced.state_count :]
        columns = np.concatenate([room, mass[room[model.has_mass]], weather])
        row = {name: i for i, name in enumerate(model.sensors.names)}
        weights = weights[[row[name] for name in names]][:, Signals(model).temperatures]
        placing = sp.eye_array(len(signals.temperatures), format="csr")[columns]
        return as_readout(names, reduced, weights @ placing), error

    @cached_property
    def _response(self) -> SampledResponse:
        return SampledResponse(self.search.evaluator)

    @cached_property
    def _year(self) -> "Year":
        from buildingreduce.reduction.zoning.year import Year

        return Year.of(self.full, self.request.progress)

    def _loads(self, labels: IntArray, lumped: Building, reduced: Building) -> Loads:
        from buildingreduce.reduction.zoning.loads import compared

        full = self._year
        year = full.reduced(reduced, labels) if len(reduced.rooms) < len(labels) else full
        plain = year if reduced is lumped else full.reduced(lumped, labels)
        return compared(full, year, plain, labels)

    def _in_own_terms(
        self, found: MeasuredClustering, own: OwnClusters | None
    ) -> tuple[IntArray, Building, Building]:
        """The labels, the lumped and the fitted building, in the user's values and order."""
        standard_labels = found.labels[self.standard.position]
        labels = renumbered(standard_labels)
        lumped = lump(self.full, labels, own.names if own else None)
        if found.fit_factors is None:
            return labels, lumped, lumped
        number = np.empty(len(lumped.rooms), np.intp)
        number[standard_labels] = labels
        return labels, lumped, found.fit_factors.renumbered(number).applied(lumped)


class GramianReducer(ResponseReducer):
    """The paper's method: walls merge in the order of their edge Gramians."""

    fixed_by_size = True

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self.order = WallOrder(self.full, request.kept)

    @property
    def fewest(self) -> int:
        return self.order.fewest

    def _clustered(self, size: int, share: float = 1, enough: float = 0) -> MeasuredClustering:
        return self.search.given(self.standard.arranged(self.order.labels(size)), share)

    def _error_by_size(self) -> dict[int, float]:
        return self.order.error_by_size(self.search.reference(self.fewest), self.standard)

    def _result(self, found: MeasuredClustering, own: OwnClusters | None = None) -> Reduction:
        result = super()._result(found, own)
        return replace(
            result,
            bound=None if own else self.order.bound(len(result.reduced.rooms)),
            ranking=self.order.ranking,
            notes=(*result.notes, *self.order.notes),
        )


def _in_own_units(spectra: Mapping[str, Spectrum], scale: float) -> dict[str, Spectrum]:
    return {
        group: replace(
            s, full=s.full / scale, reduced=s.reduced / scale, mismatch=s.mismatch / scale
        )
        if group != "weather"
        else s
        for group, s in spectra.items()
    }
