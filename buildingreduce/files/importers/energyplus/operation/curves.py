"""EnergyPlus's polynomial performance curves."""

import numpy as np
from numpy.typing import ArrayLike

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.files.importers.energyplus.objects import Entry

CURVES = tuple(f"Curve:{kind}" for kind in ("Linear", "Quadratic", "Cubic", "Biquadratic"))
# The powers of x and y that each coefficient multiplies.
TERMS = {
    "1_constant": (0, 0), "2_x": (1, 0), "3_x_2": (2, 0), "4_x_3": (3, 0),
    "4_y": (0, 1), "5_y_2": (0, 2), "6_x_y": (1, 1),
}  # fmt: skip


def curve_value(curve: Entry, x: ArrayLike, y: float = 0.0) -> FloatArray:
    """With each variable held within the curve's range."""
    u, v = (
        np.clip(
            value,
            curve.number(f"minimum_value_of_{name}", -np.inf),
            curve.number(f"maximum_value_of_{name}", np.inf),
        )
        for name, value in (("x", np.asarray(x, float)), ("y", np.asarray(y)))
    )
    terms = (curve.number(f"coefficient{k}", 0.0) * u**i * v**j for k, (i, j) in TERMS.items())
    return np.asarray(sum(terms))
