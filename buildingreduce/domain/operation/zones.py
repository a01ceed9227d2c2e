"""The heater and the sensor that each zone with a thermostat gets."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.names import claim, folded
from buildingreduce.domain.operation.conditions import has_thermostat
from buildingreduce.domain.ports import Ports


def zone_shares(building: Building, labels: IntArray) -> FloatArray:
    """Each room's share of the floor area under a thermostat in its zone; zero without one."""
    area = building.known_area * has_thermostat(building)
    return np.divide(area, np.bincount(labels, area)[labels], out=area.copy(), where=area > 0)


def with_zone_ports(building: Building, labels: IntArray, names: Sequence[str]) -> Building:
    """The full building with a heater and a sensor for each zone that has a thermostat.

    Both are named after the zone, and spread by floor area over its rooms that have a thermostat.
    They follow the floorplan's own, in the order of the zones. A zone that already has one of its
    name, wholly inside it, gets no second.
    """
    shares = zone_shares(building, labels)
    heaters, sensors = (
        _with_zones(ports, labels, names, shares) for ports in (building.heaters, building.sensors)
    )
    return replace(building, heaters=heaters, sensors=sensors)


def zone_heaters(reduced: Building) -> IntArray:
    """For each zone, the last heater that gives all its heat to that zone alone; or else -1."""
    heaters, found = reduced.heaters, np.full(len(reduced.rooms), -1)
    whole = (np.bincount(heaters.port)[heaters.port] == 1) & np.isclose(heaters.weight, 1)
    np.maximum.at(found, heaters.room[whole], heaters.port[whole])
    return found


def _with_zones(ports: Ports, labels: IntArray, names: Sequence[str], shares: FloatArray) -> Ports:
    lacking = np.bincount(labels, shares) > 0
    zone_of = {name: zone for zone, name in enumerate(names)}
    for port, name in enumerate(ports.names):
        rows = ports.port == port
        inside = (labels[ports.room[rows]] == zone_of.get(name, -1)).all()
        if inside and np.isclose(ports.weight[rows].sum(), 1):
            lacking[zone_of[name]] = False
    taken = {folded(name) for name in ports.names}
    new = tuple(claim(names[zone], taken) for zone in np.flatnonzero(lacking).tolist())
    rooms = np.flatnonzero(lacking[labels] & (shares > 0))
    number = np.cumsum(lacking) - 1
    return ports.joined(Ports(new, number[labels[rooms]], rooms, shares[rooms]))
