"""Where to draw rooms that have no outlines: rooms that share a wall stand close together."""

import math

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import min_weight_full_bipartite_matching, shortest_path

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.building import connected_parts

LARGEST_EXACT = 300  # rooms; a larger graph is placed by its distances to a few pivots
PIVOTS = 12
SWEEPS = 120
SETTLED = 2e-3  # of a wall's length: a sweep that moves no room further is the last
LONGEST_WALL = 62.0  # points
SPARE_PLACES = 1.9  # places on the grid for each room
BENDS = (0.0, 1.0, -1.0, 1.8, -1.8, 2.8, -2.8)  # of a wall's middle, in half heights of a room


def graph_positions(count: int, ends: IntArray) -> FloatArray:
    """Rooms by (x, y), centred and widest along x, in units of one wall's length."""
    if not len(ends):
        return np.outer(np.arange(count) - (count - 1) / 2, [1, 0])
    ends = _joined(count, ends)
    links = sp.csr_array((np.ones(len(ends)), tuple(ends.T)), shape=(count, count))
    if count <= LARGEST_EXACT:
        distances = shortest_path(links, directed=False, unweighted=True)
        points = _relaxed(_scaled_down(distances), distances)
    else:
        points = _scaled_down(_pivot_distances(links))
    points = points - points.mean(axis=0)
    points = points @ np.linalg.eigh(points.T @ points)[1][:, ::-1]
    # Rounding and a fixed direction keep the drawing the same whatever the linear algebra does.
    points = points.round(6)
    return points * np.where((np.arange(count) - count / 2) @ points * [1, -1] < 0, -1, 1)


def _joined(count: int, ends: IntArray) -> IntArray:
    """The walls, and links that set parts with no wall between them side by side in rows."""
    parts = connected_parts(ends, count)
    order = np.lexsort((np.bincount(ends.ravel(), minlength=count), parts))
    outermost = order[np.unique(parts[order], return_index=True)[1]]
    across = max(6, math.isqrt(2 * len(outermost)))
    beside = np.column_stack([outermost[:-1], outermost[1:]])
    beside = beside[(np.arange(len(beside)) + 1) % across > 0]
    return np.vstack([ends, beside, np.column_stack([outermost[:-across], outermost[across:]])])


def _pivot_distances(links: sp.csr_array) -> FloatArray:
    """Rooms by pivots, each pivot as far as can be from those before."""
    columns = [shortest_path(links, directed=False, unweighted=True, indices=0)]
    for _ in range(PIVOTS):
        farthest = int(np.min(columns[1:] or columns, axis=0).argmax())
        columns.append(shortest_path(links, directed=False, unweighted=True, indices=farthest))
    return np.column_stack(columns[1:])


def _scaled_down(distances: FloatArray) -> FloatArray:
    """Classical multidimensional scaling."""
    squares = distances**2
    squares = squares - squares.mean(axis=0)
    squares -= squares.mean(axis=1)[:, None]
    powers, right = np.linalg.eigh(squares.T @ squares)
    return squares @ right[:, :-3:-1] / np.maximum(powers[:-3:-1], 1e-12) ** 0.25


def _relaxed(points: FloatArray, distances: FloatArray) -> FloatArray:
    """Stress majorization: distances on the page come close to distances through walls."""
    count = len(points)
    if distances.max() == count - 1:  # a row of rooms is straight already
        return points / np.ptp(points[:, 0]) * [count - 1, 0]
    weights = np.divide(1, distances**2, np.zeros_like(distances), where=distances > 0)
    spread = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / count)
    # Rooms with the same neighbours start in the same place, and must be told apart.
    places = points + np.random.default_rng(0).normal(0, 0.05, points.shape)
    wanted = weights * distances
    for _ in range(SWEEPS):
        squares = (places**2).sum(axis=1)
        gaps = squares[:, None] + squares - 2 * places @ places.T
        springs = wanted / np.sqrt(np.maximum(gaps, 1e-12))
        before, places = places, spread @ (springs.sum(axis=1)[:, None] * places - springs @ places)
        if np.abs(places - before).max() < SETTLED:
            break
    return places


def spaced(points: FloatArray, width: float, pitch: FloatArray, tallest: float) -> FloatArray:
    """Positions in points, centred in `width` and from zero up, at least `pitch` apart in x or y.

    The drawing is no taller than `tallest`, unless the rooms need more space than that gives.
    """
    across, extent = width - pitch[0], np.maximum(np.ptp(points, axis=0), 1e-3)
    size = np.minimum(extent * LONGEST_WALL, [across, tallest])
    size[1] = min(size[1], 1.5 * extent[1] * size[0] / extent[0])
    unit = (points - points.min(axis=0)) / extent
    if not _crowded(unit * size, pitch):
        placed = unit * size
    elif not points[:, 1].any():
        placed = _folded(unit[:, 0], across, pitch + 6)
    else:
        columns = max(1, int(across / pitch[0]))
        rows = max(math.ceil(SPARE_PLACES * len(points) / columns), int(size[1] / pitch[1]) + 1)
        placed = _snapped(unit, columns, rows) * [across / columns, pitch[1]]
    low, high = placed.min(axis=0), placed.max(axis=0)
    return placed - [(low[0] + high[0] - width) / 2, low[1]]


def _crowded(points: FloatArray, pitch: FloatArray) -> bool:
    return bool((abs(points[:, None] - points) < pitch).all(axis=2).sum() > len(points))


def _folded(along: FloatArray, across: float, pitch: FloatArray) -> FloatArray:
    """A row of rooms that is too long for one line, running to and fro down the page."""
    columns = int(across / pitch[0]) + 1
    row, column = np.divmod(along.argsort().argsort(), columns)
    column = np.where(row % 2, columns - 1 - column, column)
    return np.column_stack([column * across / max(columns - 1, 1), -row * pitch[1]])


def _snapped(unit: FloatArray, columns: int, rows: int) -> FloatArray:
    """The nearest places on a grid laid like bricks, one room to a place."""
    row, column = np.divmod(np.arange(rows * columns), columns)
    places = np.column_stack([column + 0.25 + row % 2 / 2, row])
    # Half way to even spacing, so that a crowded middle spreads into the empty corners.
    ranks = unit.argsort(axis=0, kind="stable").argsort(axis=0) / max(len(unit) - 1, 1)
    wanted = (0.65 * unit + 0.35 * ranks) * [columns, rows - 1]
    # Whole numbers, since rounding can make this solver cycle. scipy.optimize is slow to load.
    costs = 1 + np.round(1000 * ((wanted[:, None] - places) ** 2).sum(axis=2))
    return places[min_weight_full_bipartite_matching(sp.csr_array(costs))[1]]


def wall_curves(places: FloatArray, ends: IntArray, half: FloatArray) -> FloatArray:
    """Walls by (start, control point, end): bent where a straight one would run behind a room."""
    start, end = places[ends[:, 0]], places[ends[:, 1]]
    side = (end - start)[:, ::-1] * [1, -1]
    side = 2 * (half[1] + 2) * side / np.hypot(*side.T)[:, None]
    middle = (start + end) / 2
    control, fewest = middle.copy(), np.full(len(ends), np.inf)
    t = np.linspace(0.1, 0.9, 13)[:, None, None]
    for bend in BENDS:
        walls = np.flatnonzero(fewest > 0)
        tried = middle[walls] + bend * side[walls]
        curve = (1 - t) ** 2 * start[walls] + 2 * t * (1 - t) * tried + t**2 * end[walls]
        behind = abs(curve[:, :, None, 0] - places[:, 0]) < half[0] + 1
        behind = (behind & (abs(curve[:, :, None, 1] - places[:, 1]) < half[1] + 1)).any(axis=0)
        np.put_along_axis(behind, ends[walls], False, axis=1)
        astray = (curve < places.min(axis=0) - half - 3) | (curve > places.max(axis=0) + half + 3)
        crossed = np.where(astray.any(axis=(0, 2)), np.inf, behind.sum(axis=1))
        better = crossed < fewest[walls]
        control[walls[better]], fewest[walls[better]] = tried[better], crossed[better]
    return np.stack([start, control, end], axis=1)


def tiled(points: FloatArray, labels: IntArray, most_rows: int) -> IntArray:
    """Rooms by (column, row) in a full grid that keeps their order along both axes."""
    count = len(points)
    wide, deep = points.std(axis=0)
    rows = int(np.clip(round(math.sqrt(count * deep / wide)) if wide else 1, 1, most_rows))
    rows = max(rows, min(most_rows, math.isqrt(count) // 6))
    column = np.empty(count, np.intp)
    column[np.lexsort((labels, points[:, 0]))] = np.arange(count) // rows
    row = np.empty(count, np.intp)
    row[np.lexsort((labels, points[:, 1], column))] = np.arange(count) % rows
    return np.column_stack([column, row])
