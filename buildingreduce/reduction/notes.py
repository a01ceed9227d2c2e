"""What the engineer should know about how clusters were formed and measured."""

import numpy as np

from buildingreduce.domain.arrays import IntArray
from buildingreduce.domain.building import Building, connected_parts
from buildingreduce.domain.errors import listed
from buildingreduce.domain.notes import Note


def notes_on(full: Building, lumped: Building, labels: IntArray, by_walls: bool) -> list[Note]:
    """A note on each exception made. `by_walls`: rooms were meant to merge across walls."""
    notes = []
    if by_walls:
        a, b = labels[full.wall_rooms.T]
        parts = _distinct_in_each(labels, full.parts)
        pieces = _distinct_in_each(labels, connected_parts(full.wall_rooms[a == b], len(labels)))
        if (parts > 1).any():
            names = lumped.names_of(parts > 1)
            text = f"Parts of the building that no wall joins were merged, in {listed(names)}."
            notes.append(Note("merged-parts", text, names))
        if (pieces > parts).any():
            names = lumped.names_of(pieces > parts)
            text = (
                "Merging across shared walls alone could not reach this size, so rooms that share "
                f"no wall were merged, in {listed(names)}."
            )
            notes.append(Note("merged-apart", text, names))
    if full.floating.any():
        names = full.names_of(full.floating)
        text = (
            "There is no steady state, since no path leads to outdoors or ground from "
            f"{listed(names)}. Errors are measured at periods up to a year."
        )
        notes.append(Note("no-steady-state", text, names))
    return notes


def _distinct_in_each(labels: IntArray, kinds: IntArray) -> IntArray:
    count = len(labels)
    return np.bincount(np.unique(labels * count + kinds) // count)
