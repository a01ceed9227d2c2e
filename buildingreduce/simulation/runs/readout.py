"""A reduction's readout, fitted to the buildings of a run."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from buildingreduce.domain.arrays import IntArray
from buildingreduce.domain.defaults import with_ports, with_room_gains
from buildingreduce.domain.names import NameIndex, folded
from buildingreduce.domain.signals import Inputs
from buildingreduce.simulation.pairing import Pair


class RunReadout(NamedTuple):
    """y = C x + D u, with a row for each of the full building's rooms or sensors, in its order."""

    of_rooms: bool
    C: sp.csr_array  # by the reduced states
    D: sp.csr_array  # by the inputs of the run


def run_readout(pair: Pair, inputs: Inputs) -> RunReadout | None:
    """The readout for the reduced building with these inputs; None if it has none for this pair."""
    if pair.record is None or pair.record.readout is None:
        return None
    readout, full = pair.record.readout, pair.full
    of_rooms = pair.record.method == "operation"
    rows = _places(full.rooms if of_rooms else full.sensors.names, readout.outputs)
    if rows is None:
        return None
    # Pairing may have reordered the inputs, and the run may have room gains that the record lacks.
    own = Inputs.of(with_room_gains(with_ports(pair.record.reduced)[0])).signals
    columns = {(s.group, folded(s.name)): i for i, s in enumerate(inputs.signals)}
    places = np.array(
        [inputs.columns.get(s.key, columns.get((s.group, folded(s.name)), -1)) for s in own]
    )
    found = np.flatnonzero(places >= 0)
    moved = sp.csr_array((np.ones(len(found)), (found, places[found])), (len(own), len(inputs)))
    return RunReadout(of_rooms, readout.C[rows], readout.D[rows] @ moved)


def _places(wanted: tuple[str, ...], names: tuple[str, ...]) -> IntArray | None:
    places = list(map(NameIndex(names).find, wanted))
    return None if None in places else np.array(places, np.intp)
