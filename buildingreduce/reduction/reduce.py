"""The main job: from a building to a smaller one, with its measured error."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from threadpoolctl import threadpool_limits

from buildingreduce.domain.building import Building
from buildingreduce.domain.defaults import focus_rooms
from buildingreduce.domain.progress import Progress, silent
from buildingreduce.reduction import options
from buildingreduce.reduction.methods import GramianReducer, Reducer, ResponseReducer
from buildingreduce.reduction.result import Fit, Merge, Method, Reduction

REDUCERS: dict[Method, Callable[[options.Request], Reducer]] = {
    "response": ResponseReducer,
    "gramian": GramianReducer,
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
    progress: Progress = silent,
) -> Reduction:
    """Cluster, fit and measure. `workflows.reduce.reduce` describes the arguments."""
    options.check_goal(rooms, tolerance, clusters)
    method = method or "response"
    fit = fit or ("none" if method == "gramian" else "walls")
    merge = merge or "adjacent"
    options.check_options(rooms, tolerance, method, fit, merge)
    request = options.Request(building, focus_rooms(building, focus), method, fit, merge, progress)
    own = None if clusters is None else options.own_clusters(building, clusters, request.kept)
    reducer = REDUCERS[method](request)
    # Small matrices are quicker on one thread, and give the same bits on any number of cores.
    with threadpool_limits(1):
        if own is not None:
            return reducer.to_clusters(own)
        if tolerance is not None:
            return replace(reducer.to_tolerance(tolerance), tolerance=tolerance)
        size = int(rooms or 0)
        options.check_size(size, reducer.fewest, building, request.kept, method)
        return reducer.to_size(size)
