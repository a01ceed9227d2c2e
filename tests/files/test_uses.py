"""The bundled uses, against the DOE buildings that they come from."""

from datetime import date

import numpy as np
import pytest

from buildingreduce.domain.envelope.description import Description, Zone
from buildingreduce.domain.operation.dates import clock
from buildingreduce.files.uses import find_use, unknown_use, use_names, with_uses

WEEK = clock((), date(2023, 1, 2), 7)  # from a Monday


def operated(**areas):
    """The zones and each schedule's week, for rooms named after their uses."""
    zones = tuple(Zone(name, area, 3 * area, ()) for name, area in areas.items())
    whole = with_uses(Description(zones=zones), {name: find_use(name) for name in areas})
    return {z.name: z for z in whole.zones}, {s.name: s.at(WEEK) for s in whole.schedules}


def test_an_office_has_the_loads_and_hours_of_the_doe_medium_office():
    zones, weeks = operated(office=100)
    powers = {gain.kind: gain.power for gain in zones["office"].gains}
    # 18.58 m² a person at 0.6 of 120 W, and 10.76 W/m² twice. The table has three digits.
    assert powers == pytest.approx({"people": 387.5, "lights": 1076, "equipment": 1076}, rel=5e-3)
    monday_3, monday_10, sunday_10 = 3, 10, 6 * 24 + 10
    assert weeks["office people"][[monday_3, monday_10, sunday_10]].tolist() == [0, 0.95, 0]
    assert weeks["office heating"][[monday_3, monday_10, sunday_10]].tolist() == [15.6, 21, 15.6]


@pytest.mark.parametrize("name", use_names())
def test_each_use_has_whole_schedules_and_a_dead_band(name):
    zones, weeks = operated(**{name: 50})
    zone = zones[name]
    assert find_use(name).name == name
    for gain in zone.gains:
        assert 0 <= weeks[gain.schedule].min() <= weeks[gain.schedule].max() <= 1
        assert 0 < (gain.power * weeks[gain.schedule]).mean() < 60 * zone.area
    assert (zone.thermostat is None) == (not zone.gains) == (name == "unconditioned")
    if zone.thermostat:
        band = weeks[zone.thermostat.cooling_schedule] - weeks[zone.thermostat.heating_schedule]
        assert np.all(band > 1)


def test_a_corridor_keeps_the_hours_of_the_main_use():
    zones, _ = operated(corridor=500, hotel_room=200, office=20)
    assert zones["corridor"].thermostat == zones["hotel_room"].thermostat
    assert zones["office"].thermostat.heating_schedule == "office heating"


def test_a_dwellings_kitchen_is_no_commercial_one():
    home, restaurant = (operated(kitchen=10, **{main: 60})[0] for main in ("bedroom", "cafe"))
    assert home["kitchen"].gains[-1].power == pytest.approx(53.8)
    assert restaurant["kitchen"].gains[-1].power > 1000


def test_uses_are_found_as_people_type_them():
    typed = ("Offices", "MEETING_ROOM", "wc", "Guest-room", "Stairs")
    found = ["office", "meeting room", "restroom", "hotel room", "stairs"]
    assert [find_use(name).name for name in typed] == found
    assert find_use("ofice") is None
    assert 'Did you mean "office"?' in unknown_use("ofice")
