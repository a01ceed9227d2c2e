"""Rooms' outlines in plan."""

from buildingreduce.domain.arrays import FloatArray


def signed_area(polygon: FloatArray) -> float:
    """Positive where the (x, y) vertices run anticlockwise."""
    x, y = (polygon - polygon[0]).T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2
