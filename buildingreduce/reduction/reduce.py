"""The main job: from a building to a smaller one, with its measured error."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from buildingreduce.domain.arrays import IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.defaults import focus_rooms, with_ports
from buildingreduce.domain.lumping import lump, renumbered
from buildingreduce.domain.progress import Progress, silent
from buildingreduce.reduction import options
from buildingreduce.reduction.canonical import StandardForm, standard_form
from buildingreduce.reduction.clustering.method import MeasuredClustering, ResponseClustering
from buildingreduce.reduction.constraints import MergeConstraints
from buildingreduce.reduction.gramian.method import WallOrder
from buildingreduce.reduction.notes import notes_on
from buildingreduce.reduction.result import Fit, Merge, Method, Reduction, Spectrum
from buildingreduce.reduction.tolerance import fewest_within


def reduce(
    building: Building,
    rooms: int | None = None,
    *,
    tolerance: float | None = None,
    clusters: Mapping[str, str] | None = None,
    focus: Sequence[str] = (),
    method: Method = "response",
    fit: Fit | None = None,
    merge: Merge = "adjacent",
    progress: Progress = silent,
) -> Reduction:
    """Cluster a building's rooms, calibrate the smaller building, and measure its error.

    Give one of `rooms` (the size wanted), `tolerance` (the largest error allowed, a fraction) and
    `clusters` (your own zoning, from room names to cluster names). Each `focus` room gets a heater
    and a sensor and stays unmerged. `fit` defaults to "walls", or to "none" with the Gramian
    method. `progress` is called with the name of each stage and the fraction of it that is done.
    """
    fit = fit or ("none" if method == "gramian" else "walls")
    options.check_goal(rooms, tolerance, clusters)
    options.check_options(rooms, tolerance, method, fit, merge)
    focus = focus_rooms(building, focus)
    full, defaults = with_ports(building, focus)
    kept = full.keep.copy()
    kept[[full.room_index[name] for name in focus]] = True
    own = None if clusters is None else options.own_clusters(full, clusters, kept)
    order = WallOrder(full, kept) if method == "gramian" else None
    standard = standard_form(full)
    rules = MergeConstraints.of(standard.building, standard.arranged(kept))
    zoner = ResponseClustering(
        standard.building, rules.anywhere() if merge == "any" else rules, fit, progress
    )
    fewest = order.fewest if order else rules.fewest
    if rooms is not None:
        options.check_size(rooms, fewest, full, kept, method)

    def reduced_to(size: int, share: float = 1, enough: float = 0) -> MeasuredClustering:
        if order:
            return zoner.given(standard.arranged(order.labels(size)), share)
        return zoner.reduced_to(size, share, enough)

    tried: dict[int, float] = {}
    automatic = None
    # Small matrices are quicker on one thread, and give the same bits on any number of cores.
    with threadpool_limits(1):
        if own is not None:
            outcome = zoner.given(standard.arranged(own.labels))
            automatic = reduced_to(max(len(own.names), fewest)).error
        elif tolerance is not None:
            sizes = range(fewest, len(full.rooms) + 1)
            outcome, tried = fewest_within(tolerance, sizes, reduced_to, bool(order), progress)
        else:
            outcome = reduced_to(int(rooms or 0))
        if order:
            by_size = order.error_by_size(zoner.reference(fewest), standard)
        else:
            by_size = zoner.error_by_size()
        spectra = zoner.evaluator.spectra(outcome.measurement)

    labels, lumped, reduced = _in_own_terms(outcome, standard, full, own)
    return Reduction(
        full=full,
        reduced=reduced,
        lumped=lumped,
        labels=labels,
        method=method,
        fit=fit,
        merge=merge,
        focus=focus,
        errors=outcome.measurement.errors,
        lumped_error=outcome.lumped_error,
        spectra=_in_own_units(spectra, standard.scale),
        error_by_size=tuple(sorted(by_size.items())),
        sizes_tried=tuple(sorted(tried.items())),
        tolerance=tolerance,
        automatic_error=automatic,
        bound=order.bound(len(reduced.rooms)) if order and own is None else None,
        ranking=order.ranking if order else None,
        notes=(
            *defaults,
            *(own.notes if own else ()),
            *(order.notes if order else ()),
            *notes_on(full, lumped, labels, by_walls=own is None and merge == "adjacent"),
        ),
    )


def _in_own_terms(
    outcome: MeasuredClustering,
    standard: StandardForm,
    full: Building,
    own: options.OwnClusters | None,
) -> tuple[IntArray, Building, Building]:
    """The labels, the lumped and the fitted building, with the user's values and order of rooms."""
    found = outcome.labels[standard.position]
    labels = renumbered(found)
    lumped = lump(full, labels, own.names if own else None)
    if outcome.fit_factors is None:
        return labels, lumped, lumped
    number = np.empty(len(lumped.rooms), np.intp)
    number[found] = labels
    return labels, lumped, outcome.fit_factors.renumbered(number).applied(lumped)


def _in_own_units(spectra: Mapping[str, Spectrum], scale: float) -> dict[str, Spectrum]:
    return {
        group: replace(
            s, full=s.full / scale, reduced=s.reduced / scale, mismatch=s.mismatch / scale
        )
        if group != "weather"
        else s
        for group, s in spectra.items()
    }
