"""What moves, merges and splits would do to a fitted clustering's score, once it is fitted again.

Each changes the weighted mismatch by a vector d, known to first order. A refit removes the part of
d that lies along the fit's Jacobian J, and leaves the score changed by 2 r'P d + d'P d, where
P = I - J'(J J' + damping)⁻¹ J. That is quadratic in d, so the effects of several moves add up.
Forecasts only choose what to try, so single precision serves.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dpotrf, dtrtri

from buildingreduce.domain.arrays import BoolArray, FloatArray, IntArray
from buildingreduce.reduction import tuning
from buildingreduce.reduction.fitting.direct import KINDS, PINNED, DirectIterate, outer
from buildingreduce.reduction.fitting.newton import MAX_LOG_FACTOR
from buildingreduce.reduction.fitting.objective import admittances

Singles = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Changes:
    """Rows d, and the parts of them that a refit takes up."""

    whole: Singles  # (changes, entries of d)
    absorbed: Singles  # (changes, free values)
    slope: Singles  # r'P d
    curvature: Singles  # d'P d

    @property
    def costs(self) -> Singles:
        """The change in score that each would make alone."""
        return 2 * self.slope + self.curvature

    def coupling(self, chosen: int) -> Singles:
        """What each costs more once the `chosen` one is made."""
        return 2 * (self.whole @ self.whole[chosen] - self.absorbed @ self.absorbed[chosen])


class Forecast:
    """Forecasts for one iterate. Chunks are sets of one cluster's blocks: (chunks, blocks)."""

    def __init__(self, iterate: DirectIterate) -> None:
        self.iterate, self.model, self.linear = iterate, iterate.model, iterate.linear
        self.problem, self.inputs = self.model.problem, self.model.problem.inputs
        self.wall_factors = np.exp(iterate.room_and_wall_logs(tuning.NEW_WALL)[1])

    @cached_property
    def _refit(self) -> Singles:
        """Q, with P = I - Q'Q. Factors on their limits take no part."""
        jacobian, loose = self.linear.jacobian, np.abs(self.iterate.log_factors) < MAX_LOG_FACTOR
        if len(loose):
            matrix = self.linear.hessian + np.diag(np.where(loose, tuning.FIRST_DAMPING, PINNED))
            jacobian = dtrtri(dpotrf(matrix, lower=True)[0], lower=True)[0] @ jacobian
        self.model.effort.spent += 60 + 6e-5 * jacobian.size * len(loose)
        return jacobian.astype(np.float32)

    def _changes(self, rows: NDArray[np.floating]) -> Changes:
        whole, residual = rows.astype(np.float32, copy=False), self.linear.residual
        absorbed = whole @ self._refit.T
        slope = whole @ (residual - self._refit.T @ (self._refit @ residual)).astype(np.float32)
        # No refit takes up a large change as wholly as its first order says.
        size = np.einsum("ij,ij->i", whole, whole) * np.float32(1 + tuning.UNABSORBED)
        self.model.effort.spent += 40 + whole.size * (3e-3 + 2e-5 * len(self._refit))
        return Changes(whole, absorbed, slope, size - np.einsum("ij,ij->i", absorbed, absorbed))

    def _cut_out(self, chunks: BoolArray) -> tuple[IntArray, FloatArray, FloatArray]:
        """Each chunk's cluster, its holdings, and its lumped walls to each cluster's rest."""
        weights, home = chunks.astype(float), self.model.labels[chunks.argmax(axis=1)]
        walls = weights @ self.model.block_walls
        inside = np.einsum("ij,ij->i", weights @ self.problem.walls, weights)
        walls[np.arange(len(home)), home] -= inside
        self.model.effort.spent += 250 + chunks.size * (0.01 + 4e-5 * chunks.shape[1])
        return home, weights @ self.problem.holdings, walls

    def moves(self, chunks: BoolArray, allowed: BoolArray) -> tuple[IntArray, IntArray, Changes]:
        """The chunk, the new cluster and the change, for each `allowed` (chunks, clusters) move.

        A chunk adds its holdings and its walls to a cluster. d is linear in those.
        """
        home, holdings, walls = self._cut_out(chunks)
        size, inputs, linear = self.model.size, self.inputs, self.linear
        places = allowed.copy()
        places[np.arange(len(home)), home] = allowed.any(axis=1)
        cluster, chunk = np.nonzero(places.T)
        fields = linear.fields.astype(np.complex64)
        lumped = self.model.holdings[:, :KINDS, None]
        drop = fields[:, None] - fields
        heat = linear.root.swapaxes(0, 1).astype(np.complex64)
        factors = -self.wall_factors.astype(np.float32)[..., None, None]
        effects = [
            (linear.room_slopes(self.iterate) / np.where(lumped > 0, lumped, 1)).astype(np.float32),
            outer(fields[:, None, :, inputs:], heat),
            outer(drop[..., inputs:] * factors, drop[..., :inputs]),
        ]
        effect = np.concatenate(effects, axis=1)  # (clusters, amounts, entries of d)
        amounts = np.hstack([holdings[:, : KINDS + inputs], walls]).astype(np.float32)[chunk]
        ends = np.searchsorted(cluster, np.arange(size + 1)).tolist()
        rows = np.concatenate([amounts[ends[k] : ends[k + 1]] @ effect[k] for k in range(size)])
        weights = holdings[:, KINDS + inputs :].astype(np.float32)
        sensed = np.flatnonzero(weights[chunk].any(axis=1))
        rows[sensed] += outer(weights[chunk[sensed], None], fields[cluster[sensed], :, :inputs])
        stays = cluster == home[chunk]
        at_home = np.zeros(len(home), np.intp)
        at_home[chunk[stays]] = np.flatnonzero(stays)
        chunk, cluster = chunk[~stays], cluster[~stays]
        self.model.effort.spent += 250 + 4e-3 * effect.size
        return chunk, cluster, self._changes(rows[~stays] - rows[at_home[chunk]])

    def merges(self, a: IntArray, b: IntArray) -> Singles:
        """The cost of merging each pair of clusters, which takes Z e e'Z / e'Z e from Z = Y⁻¹."""
        impedance = np.linalg.inv(self.iterate.matrices)
        across = (impedance[:, a, a] + impedance[:, b, b] - 2 * impedance[:, a, b]).T
        drop = self.linear.fields[a] - self.linear.fields[b]
        self.model.effort.spent += 100 + 0.04 * impedance.size
        sensed = -drop[..., self.inputs :] / across[..., None]
        return self._changes(outer(sensed, drop[..., : self.inputs])).costs

    def splits(self, chunks: BoolArray) -> Singles:
        """The cost, mostly below zero, of making each chunk a cluster of its own.

        At its cluster's temperature, a chunk has a surplus of heat. A split makes that heat cross
        a wall, whose resistance the refit can scale.
        """
        home, holdings, walls = self._cut_out(chunks)
        fields, inputs, each = self.linear.fields, self.inputs, np.arange(len(home))
        cut = walls[each, home]
        walls *= self.wall_factors[home]
        walls[each, home] = 0
        own = admittances(self.problem.frequencies, holdings[:, :KINDS].T).T
        own += walls.sum(axis=1)[:, None]
        inflow = walls @ fields.reshape(len(fields), -1).view(float)
        surplus = (
            inflow.view(complex).reshape(-1, *fields.shape[1:]) - own[..., None] * fields[home]
        )
        ports = self.problem.ports(holdings)
        surplus[..., :inputs] += (ports[:, :inputs] @ self.linear.root).swapaxes(0, 1)
        surplus[..., inputs:] += ports[:, None, inputs:]
        whole = self.iterate.matrices[:, home, home].T
        across = cut[:, None] + own * (whole - own) / whole
        sensed = surplus[..., inputs:] / np.where(across == 0, np.inf, across)[..., None]
        changes = self._changes(
            outer(sensed.astype(np.complex64), surplus[..., :inputs].astype(np.complex64))
        )
        self.model.effort.spent += 150 + 0.02 * surplus.size
        curvature = np.maximum(changes.curvature, 0) + np.float32(1e-6)
        scale = (-changes.slope / curvature).clip(*tuning.SPLIT_SCALES)
        return scale * (2 * changes.slope + scale * curvature)
