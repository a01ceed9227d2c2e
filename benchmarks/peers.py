"""What the product is compared with, and a measure of error that suits any linear model.

As a script, runs one balanced truncation: peers.py pymor|control PLAN ORDER SCALES.npy MATRICES.npz
"""

import sys
import warnings
from collections.abc import Sequence

import numpy as np
import scipy.sparse as sp

import buildingreduce as br
from buildingreduce.domain.dynamics.state_space import input_groups

Matrices = tuple[np.ndarray, np.ndarray, np.ndarray]


def ward_clusters(full: br.Building, rooms: int, focus: Sequence[str]) -> dict[str, str]:
    """The usual recipe: Ward clustering of the rooms' frequency responses along the walls."""
    from dataclasses import replace

    from sklearn.cluster import AgglomerativeClustering

    watched = replace(full, sensors=br.Ports.one_each(full.rooms, np.arange(len(full.rooms))))
    response = br.frequency_response(watched, np.geomspace(1e-8, 1e-2, 13))
    response /= np.maximum(np.abs(response).max(axis=(0, 1)), 1e-300)
    features = np.hstack([*response.real, *response.imag])
    free = [i for i, room in enumerate(full.rooms) if room not in focus]
    walls = sp.csr_matrix(abs(full.laplacian))[free][:, free]
    with warnings.catch_warnings(action="ignore"):  # it joins parts that no wall joins
        ward = AgglomerativeClustering(rooms - len(focus), connectivity=walls).fit(features[free])
    return {full.rooms[i]: f"zone {label}" for i, label in zip(free, ward.labels_, strict=True)}


def input_scales(full: br.Building) -> np.ndarray:
    """One over each group's peak gain, so that watts and kelvins weigh alike in a truncation."""
    steady = br.frequency_response(full, [0])[0].real
    scales = np.ones(steady.shape[1])
    for inputs in input_groups(full).values():
        if steady[:, inputs].any():
            scales[inputs] = 1 / np.linalg.norm(steady[:, inputs], 2)
    return scales


def truncated_by_control(full: br.Building, order: int, scales: np.ndarray) -> Matrices:
    import control

    model, hour = br.state_space(full), 3600  # in seconds, its poles are taken for zero
    a, b = hour * model.A.toarray(), hour * model.B.toarray() * scales
    with warnings.catch_warnings(action="ignore"):  # of an order above the minimal one
        small = control.balanced_reduction(control.ss(a, b, model.C.toarray(), 0), order)
    return small.A / hour, small.B / hour / scales, small.C


def truncated_by_pymor(full: br.Building, order: int, scales: np.ndarray) -> Matrices:
    from pymor.core.logger import set_log_levels
    from pymor.models.iosys import LTIModel
    from pymor.reductors.bt import BTReductor

    set_log_levels({"pymor": "ERROR"})
    # This form takes pyMOR half the time of one with the capacitances as a separate matrix.
    model = br.state_space(full)
    heat, sensors = model.B.toarray() * scales, model.C.toarray()
    large = LTIModel.from_matrices(sp.csc_matrix(model.A), heat, sensors)
    a, b, c, _, e = BTReductor(large).reduce(order).to_abcde_matrices()
    if e is not None:
        a, b = np.linalg.solve(e, a), np.linalg.solve(e, b)
    return a, b / scales, c


def error_of(full: br.Building, matrices: Matrices) -> float:
    """The product's measure of error, on a plain grid of four frequencies a decade."""
    a, b, c = matrices
    omegas = np.array([0, *np.geomspace(1e-8, 1e-1, 29)])
    truth = br.frequency_response(full, omegas)
    miss = truth - [c @ np.linalg.solve(1j * omega * np.eye(len(a)) - a, b) for omega in omegas]

    def peak(response: np.ndarray) -> float:
        return np.linalg.norm(response, 2, axis=(1, 2)).max()

    groups = [inputs for inputs in input_groups(full).values() if truth[..., inputs].any()]
    return max(peak(miss[..., inputs]) / peak(truth[..., inputs]) for inputs in groups)


def main(peer: str, plan: str, order: str, scales: str, out: str) -> None:
    """A peer's whole job: read, truncate and save. It is given the scales and measures nothing."""
    truncated = truncated_by_pymor if peer == "pymor" else truncated_by_control
    a, b, c = truncated(br.read_floorplan(plan), int(order), np.load(scales))
    np.savez(out, a=a, b=b, c=c)


if __name__ == "__main__":
    main(*sys.argv[1:])
