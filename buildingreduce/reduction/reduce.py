"""The main job: from a building to a smaller one, with its measured error."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from threadpoolctl import threadpool_limits

from buildingreduce.domain.building import Building
from buildingreduce.domain.defaults import focus_rooms
from buildingreduce.domain.progress import Progress, silent
from buildingreduce.reduction import options
from buildingreduce.reduction.methods import GramianReducer, Reducer, ResponseReducer
from buildingreduce.reduction.result import Fit, Merge, Method, Reduction


class MethodEntry(NamedTuple):
    reducer: Callable[[options.Request], Reducer]
    fit: Fit  # by default, as is the next
    merge: Merge


def _operation(request: options.Request) -> Reducer:
    from buildingreduce.reduction.zoning.method import OperationReducer

    options.check_operation(request.building)
    return OperationReducer(request)


METHODS: dict[Method, MethodEntry] = {
    "response": MethodEntry(ResponseReducer, "walls", "adjacent"),
    "gramian": MethodEntry(GramianReducer, "none", "adjacent"),
    "operation": MethodEntry(_operation, "all", "any"),
}


def reduce(
    building: Building,
    rooms: int | None = None,
    *,
    tolerance: float | None = None,
    clusters: Mapping[str, str] | None = None,
    focus: Sequence[str] = (),
    method: Method | None = None,
    fit: Fit | None = None,
    merge: Merge | None = None,
    effort: float = 1.0,
    progress: Progress = silent,
) -> Reduction:
    """Cluster, fit and measure. `workflows.reduce.reduce` describes the arguments."""
    options.check_goal(rooms, tolerance, clusters)
    focus = focus_rooms(building, focus)
    method, notes = (method, ()) if method else options.usual_method(building, focus)
    options.check_options(rooms, tolerance, method, fit or "none", merge or "adjacent")
    options.check_effort(effort)
    entry = METHODS[method]
    request = options.Request(
        building, focus, method, fit or entry.fit, merge or entry.merge, float(effort), progress
    )
    own = None if clusters is None else options.own_clusters(building, clusters, request.kept)
    # Small matrices are quicker on one thread, and give the same bits on any number of cores.
    with threadpool_limits(1):
        reducer = entry.reducer(request)
        if own is not None:
            result = reducer.to_clusters(own)
        elif tolerance is not None:
            result = reducer.to_tolerance(tolerance)
        else:
            size = int(rooms or 0)
            options.check_size(size, reducer.fewest, building, request.kept, method)
            result = reducer.to_size(size)
    return replace(result, tolerance=tolerance, notes=notes + result.notes)
