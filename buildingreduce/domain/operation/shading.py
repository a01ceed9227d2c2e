"""How much of a surface the sun reaches, from each direction of the sky."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from buildingreduce.domain.arrays import FloatArray, frozen

ALTITUDE_STEP, AZIMUTH_STEP = 10, 15  # degrees
ALTITUDES = np.arange(0, 91, ALTITUDE_STEP)
AZIMUTHS = np.arange(0, 360, AZIMUTH_STEP)  # clockwise from north


def direction(altitude: ArrayLike, azimuth: ArrayLike) -> FloatArray:
    """Unit vectors (east, north, up) along the last axis, from angles in degrees."""
    up, around = np.broadcast_arrays(np.radians(altitude), np.radians(azimuth))
    return np.stack([np.cos(up) * np.sin(around), np.cos(up) * np.cos(around), np.sin(up)], -1)


SKY = direction(ALTITUDES[:, None], AZIMUTHS)


@dataclass(frozen=True, eq=False)
class Shading:
    """A map of the sky, which holds at any latitude and so in any weather."""

    name: str
    sunlit: FloatArray  # ALTITUDES by AZIMUTHS: the fraction of the surface that is lit

    def __post_init__(self) -> None:
        object.__setattr__(self, "sunlit", frozen(self.sunlit))

    def at(self, altitude: FloatArray, azimuth: FloatArray) -> FloatArray:
        """The lit fraction, interpolated, with the sun at these angles [degrees]."""
        row, up = np.divmod(np.clip(altitude, 0, 90 - 1e-9) / ALTITUDE_STEP, 1)
        column, around = np.divmod(azimuth / AZIMUTH_STEP, 1)
        i, j = row.astype(int), column.astype(int) % len(AZIMUTHS)
        k = (j + 1) % len(AZIMUTHS)
        low, high = (
            self.sunlit[r, j] * (1 - around) + self.sunlit[r, k] * around for r in (i, i + 1)
        )
        return low * (1 - up) + high * up

    def sky_view(self, tilt: float, azimuth: float) -> float:
        """The fraction of an even sky's light that reaches a surface which faces this way."""
        weight = np.maximum(SKY @ direction(90 - tilt, azimuth), 0)
        weight *= np.cos(np.radians(ALTITUDES))[:, None]
        weight[0] /= 2  # the horizon's band lies half below ground
        return float(np.average(self.sunlit, weights=weight)) if weight.sum() > 1e-9 else 1.0
