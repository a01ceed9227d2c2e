"""Whether a building is a network of identical subsystems: like rooms on a tree of walls."""

import numpy as np

from buildingreduce.domain.arrays import BoolArray, FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.errors import InputError, argument, counted, listed
from buildingreduce.domain.network.tree import loop_edges, part_leaders
from buildingreduce.domain.room import ROOM_VALUES

# Values typed to four digits still count as alike.
ALIKE_WITHIN = 1e-3
MAX_WALLS_NAMED = 5


def use_the_default() -> str:
    """The mend for a floorplan that the Gramian method cannot take."""
    return f"Use the default method, {argument('method', 'response')}, which takes any floorplan."


def room_sizes(building: Building) -> FloatArray:
    """Each room's air capacitance over that of the smallest room."""
    return building.air_capacitance / building.air_capacitance.min()


def check_tree_of_like_rooms(building: Building) -> None:
    """Raise an InputError that names unlike rooms, walls that close a loop, and unjoined parts."""
    if problems := [*_unlike_rooms(building), *_loops(building), *_unjoined_parts(building)]:
        raise InputError(*problems, use_the_default())


def _unlike_rooms(building: Building) -> list[str]:
    names = [name for name in ROOM_VALUES if name != "air_capacitance"]
    ratios = np.array([getattr(building, name) / building.air_capacitance for name in names])

    def differing(reference: FloatArray) -> BoolArray:
        return ~np.isclose(ratios, reference[:, None], rtol=ALIKE_WITHIN, atol=0)

    # Compare with the most typical room, so that the odd ones are named and not all the rest.
    typical = differing(np.quantile(ratios, 0.5, axis=1, method="lower")).sum(axis=0).argmin()
    differs = differing(ratios[:, typical])
    if not differs.any():
        return []
    odd = differs.any(axis=0)
    columns = [
        f"{name.replace('conductance', 'resistance')} in {listed(building.names_of(rooms))}"
        for name, rooms in zip(names, differs, strict=True)
        if rooms.any()
    ]
    return [
        "The Gramian method needs rooms that are alike up to their size: twice the air "
        "capacitance goes with twice the mass capacitance and half of each resistance. "
        f"{counted(int(odd.sum()), 'room')} {'differs' if odd.sum() == 1 else 'differ'} from "
        f'room "{building.rooms[typical]}" by more than {ALIKE_WITHIN:.1%}: {"; ".join(columns)}.'
    ]


def _loops(building: Building) -> list[str]:
    walls = loop_edges(building.wall_rooms, building.wall_conductance, len(building.rooms))
    if not len(walls):
        return []
    shown = building.wall_rooms[walls[:MAX_WALLS_NAMED]]
    names = ", ".join(f'"{building.rooms[a]}" to "{building.rooms[b]}"' for a, b in shown)
    more = f" and {len(walls) - len(shown):,} more" if len(walls) > len(shown) else ""
    return [
        f"The Gramian method needs walls that form a tree, but {counted(len(walls), 'wall')} "
        f"{'closes' if len(walls) == 1 else 'close'} a loop: {names}{more}."
    ]


def _unjoined_parts(building: Building) -> list[str]:
    leaders = [building.rooms[i] for i in part_leaders(building.wall_rooms, len(building.rooms))]
    if len(leaders) == 1:
        return []
    return [
        "The Gramian method needs walls that join all the rooms, but no wall joins the "
        f"{len(leaders):,} parts that hold {listed(leaders)}."
    ]
