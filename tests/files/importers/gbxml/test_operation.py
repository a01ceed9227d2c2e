"""Loads, schedules, set points and sun from gbXML, against figures worked by hand."""

from datetime import date

import numpy as np
import pytest
from gbxml_parts import box, described, faces, loop, model, surface
from pytest import approx

import buildingreduce as br
from buildingreduce.domain.operation.conditions import Conditions
from buildingreduce.domain.operation.dates import clock
from buildingreduce.domain.operation.thermostats.run import run_thermostats

from operations import example_weather
from support import SHARED, needs_shared, run

PEOPLE = '<PeopleNumber unit="NumberOfPeople">2</PeopleNumber>'
SENSIBLE = '<PeopleHeatGain unit="WattPerPerson" heatGainType="Sensible">75</PeopleHeatGain>'
LIGHTS = '<LightPowerPerArea unit="WattPerSquareFoot">1</LightPowerPerArea>'
ZONE = '<Zone id="z"><DesignHeatT unit="F">68</DesignHeatT><DesignCoolT>26</DesignCoolT></Zone>'
WINDOW = f"""<Opening id="o" openingType="FixedWindow" windowTypeIdRef="t"><PlanarGeometry>
    {loop((1, 0, 1), (3, 0, 1), (3, 0, 2.5), (1, 0, 2.5))}</PlanarGeometry></Opening>"""


def day(name, *values):
    inner = "".join(f"<ScheduleValue>{value}</ScheduleValue>" for value in values)
    return f'<DaySchedule id="{name}">{inner}</DaySchedule>'


def week(name, **days):
    inner = "".join(f'<Day dayType="{kind}" dayScheduleIdRef="{d}"/>' for kind, d in days.items())
    return f'<WeekSchedule id="{name}">{inner}</WeekSchedule>'


def year(first, last, weekly):
    return (
        f"<YearSchedule><BeginDate>2019-{first}</BeginDate><EndDate>2019-{last}</EndDate>"
        f'<WeekScheduleId weekScheduleIdRef="{weekly}"/></YearSchedule>'
    )


SCHEDULE = (
    f'<Schedule id="s"><Name>Term</Name>{year("09-01", "02-28", "term")}'
    f"{year('03-01', '08-31', 'break')}</Schedule>"
    + week("term", Fri="half", Weekday="busy", All="idle")
    + week("break", All="idle")
    + day("busy", 0, 1, 0.5)
    + day("half", *[0] * 17, *[1] * 7, *[0] * 24)
    + day("idle", 0.1)
)


def one_room(inner="", attributes="", rest="", **options):
    space = f'<Space id="a" zoneIdRef="z" {attributes}>{inner}</Space>'
    return model(space, box("a"), rest, **options)


def operated(text, *changes):
    description, notes = described(text, *changes, operated=True)
    return description.zones[0], {s.name: s for s in description.schedules}, notes


def on(schedule, *when):
    return schedule.at(clock((), date(*when), 1)).tolist()


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (PEOPLE + SENSIBLE + LIGHTS, {"people": 150, "lights": 20 * 10.7639}),
        (PEOPLE + SENSIBLE.replace("Sensible", "Total"), {"people": 90}),
        (
            '<PeopleNumber unit="SquareFtPerPerson">107.639</PeopleNumber>'
            '<PeopleHeatGain unit="BtuPerHourPerson" heatGainType="Total">450</PeopleHeatGain>'
            '<PeopleHeatGain unit="BtuPerHourPerson" heatGainType="Latent">200</PeopleHeatGain>',
            {"people": 2 * 73.268},
        ),
        ('<EquipPowerPerArea unit="WattPerSquareMeter">0</EquipPowerPerArea>', {}),
        (LIGHTS.replace(">1<", ">-1<"), {"lights": 20 * 10.8}),
    ],
)
def test_loads_in_each_form(given, expected):
    zone, _, _ = operated(one_room(given))
    assert {gain.kind: gain.power for gain in zone.gains} == approx(expected, rel=1e-5)


def test_a_schedule_follows_dates_day_types_and_blocks_of_any_length():
    zone, schedules, _ = operated(one_room(LIGHTS, 'lightScheduleIdRef="s"', SCHEDULE))
    term = schedules[zone.gains[0].schedule]
    assert term.name == "Term"
    assert on(term, 2024, 2, 29) == on(term, 2024, 12, 2) == [0] * 8 + [1] * 8 + [0.5] * 8
    assert on(term, 2024, 1, 5) == [0] * 8 + [0.5] + [1] * 3 + [0] * 12  # a Friday, from 08:30
    assert on(term, 2024, 1, 6) == on(term, 2024, 3, 4) == [0.1] * 24


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('Ref="s"', 'Ref="gone"', 'the schedule "gone" is not in the file'),
        ('Ref="term"', 'Ref="x"', r'"Term" \(s\) names the WeekSchedule "x"'),
        ('Ref="busy"', 'Ref="x"', r'"Term" \(s\) names the DaySchedule "x"'),
        (">0.5<", ">half<", r'"Term" \(s\) has the value "half" in its DaySchedule "busy"'),
        (">0.5<", ">50<", r'"Term" \(s\) runs from 0 to 50'),
        ("<ScheduleValue>0.1</ScheduleValue>", "", 'no values in its DaySchedule "idle"'),
        ('"All"', '"Mon"', "no values for Saturday, Sunday"),
        ("08-31", "07-31", "no values for Aug 1 and 30 other days"),
        ("08-31", "13-45", 'the date "2019-13-45"'),
    ],
)
def test_a_missing_or_broken_schedule_is_named_only_in_operation(old, new, message):
    text = one_room(LIGHTS, 'lightScheduleIdRef="s"', SCHEDULE)
    with pytest.raises(br.InputError, match=f'{message}.* used by "a"'):
        operated(text, (old, new))
    assert described(text, (old, new))[1]["gains-left-out"] == ["a"]


def test_nothing_is_written_for_a_missing_schedule_and_its_advice_works(tmp_path):
    path, out = tmp_path / "model.xml", tmp_path / "plan"
    path.write_text(one_room(LIGHTS, 'lightScheduleIdRef="gone"'))
    result = run("import", path, "--weather", "example", "--out", out)
    assert (result.exit_code, '"gone"' in result.stderr, out.exists()) == (2, True, False)
    path.write_text(one_room(LIGHTS))
    assert run("import", path, "--weather", "example", "--out", out).exit_code == 0
    assert br.read_floorplan(out).operation.loads[0].schedule == "office lights"


@pytest.mark.parametrize(
    ("attributes", "expected"),
    [
        ("", [20, 26]),
        ('conditionType="Heated"', [20, np.nan]),
        ('conditionType="Unconditioned"', None),
        ('spaceType="Plenum"', None),
        ('spaceType="Plenum" conditionType="Cooled"', [np.nan, 26]),
    ],
)
def test_design_temperatures_serve_the_conditioned_spaces(attributes, expected):
    found = operated(one_room(LIGHTS, attributes, ZONE))[0].thermostat
    np.testing.assert_equal(found and [found.heating_setpoint, found.cooling_setpoint], expected)


def test_set_point_schedules_in_fahrenheit_and_switched_ones():
    rest = ZONE.replace(">26<", ">77<").replace('"z"', '"z" heatSchedIdRef="h" coolSchedIdRef="c"')
    text = one_room("", "", rest + day("h", 59, 69.8) + day("c", 0, 1), temperature="F")
    zone, schedules, _ = operated(text)
    assert on(schedules[zone.thermostat.heating_schedule], 2024, 1, 1) == [15] * 12 + [21] * 12
    assert on(schedules[zone.thermostat.cooling_schedule], 2024, 1, 1) == [40] * 12 + [25] * 12
    with pytest.raises(br.InputError, match=r'"h" runs from 59 to 69\.8.*temperatureUnit'):
        operated(text, ('temperatureUnit="F"', 'temperatureUnit="C"'))


@pytest.mark.parametrize("changes", [[(">26<", ">18<")], [(">26<", ">17<"), (">68<", "><")]])
def test_crossed_set_points_give_a_floorplan_that_can_be_read(load, tmp_path, changes):
    """20 against 18 °C, and a hotel's bundled 21 against 17 °C."""
    imported = load(one_room(rest=ZONE, building="Hotel"), *changes, weather=example_weather())
    imported.write(tmp_path)
    (found,) = br.read_floorplan(tmp_path).operation.thermostats
    assert (found.heating_setpoint, found.cooling_setpoint) == (19, 19)
    assert "crossed-set-points" in [note.code for note in imported.notes if note.warning]


def test_a_design_temperature_in_the_wrong_unit_gives_way_to_the_bundled_one():
    zone, _, notes = operated(one_room(rest=ZONE), ('unit="F"', 'unit="C"'))
    assert (zone.thermostat.heating_schedule, zone.thermostat.cooling_setpoint) == (
        "office heating",
        26,
    )
    assert notes["unusable-value"] == ['Zone z: DesignHeatT "68"']


@pytest.mark.parametrize(
    ("attributes", "name", "building", "lights"),
    [
        ('spaceType="ClassroomOrLectureOrTraining"', "Office", "Office", 15.1),
        ("", "2.01 OfficeStorage", "Hotel", 8.6),
        ("", "Raum 7", "MultiFamily", 3.88),
        ("", "Raum 7", "Unknown", 10.8),
        ("", "Level 1 Plenum", "Office", 0),
    ],
)
def test_a_space_without_loads_gets_those_of_its_use(attributes, name, building, lights):
    zone, _, notes = operated(one_room(f"<Name>{name}</Name>", attributes, building=building))
    assert sum(gain.power for gain in zone.gains if gain.kind == "lights") == approx(20 * lights)
    assert notes["bundled-loads"] == [name]


def glazed(window_type, extra=""):
    south = surface("south", "ExteriorWall", ["a"], faces()["south"], inner=WINDOW)
    rest = (
        f'<WindowType id="t"><U-value unit="WPerSquareMeterK">2</U-value>{window_type}</WindowType>'
    )
    return model(["a"], box("a", south=None) + south + extra, rest)


def shgc(value, attributes=""):
    return f"<SolarHeatGainCoeff {attributes}>{value}</SolarHeatGainCoeff>"


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (
            shgc(0.2, 'solarIncidentAngle="70"') + shgc(0.5) + shgc(0.6, 'solarIncidentAngle="0"'),
            0.6,
        ),
        (shgc(35, 'unit="Percent"'), 0.35),
        ("<ShadingCoeff>0.5</ShadingCoeff>", 0.435),
        (  # what passes, and about a quarter of the 0.088 that the pane absorbs
            '<Glaze><Thickness unit="Millimeters">3</Thickness><Transmittance type="Solar">0.837'
            '</Transmittance><Reflectance type="ExtSolar">0.075</Reflectance></Glaze>',
            approx(0.859, abs=0.01),
        ),
        ("", None),
    ],
)
def test_solar_heat_gain_coefficients(given, expected):
    assert operated(glazed(given))[0].surfaces[-1].openings[0].construction.shgc == expected


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"Absorptance ExtIR": 0.3}, (0.3, 0.9)),  # as Revit writes it
        ({"Absorptance ExtIR": 0.8, "Absorptance ExtSolar": 0.4}, (0.4, 0.8)),
        (
            {"Reflectance ExtSolar": 0.75, "Emittance ExtIR": 0.2, "Absorptance IntSolar": 1},
            (0.25, 0.2),
        ),
    ],
)
def test_the_outer_face(given, expected):
    inner = "".join('<{0} type="{1}">{2}</{0}>'.format(*k.split(), v) for k, v in given.items())
    zone, _, _ = operated(one_room(), ("</Construction>", f"{inner}</Construction>"))
    found = zone.surfaces[0].construction
    assert (found.absorptance, found.emissivity) == expected


def test_an_overhang_takes_the_summer_sun_and_leaves_the_winters(load):
    overhang = surface(
        "eaves", "Shade", [], faces(x=-3, y=-1, width=10, depth=1, height=2.6)["top"]
    )
    sun = []
    for text in (
        glazed(shgc(0)),
        glazed(shgc(0.6)),
        glazed(shgc(0), overhang),
        glazed(shgc(0.6), overhang),
    ):
        sun.append(Conditions(load(text, weather=example_weather()).building).gains[:, 0])
    bare, shaded = sun[1] - sun[0], sun[3] - sun[2]
    june, december = slice(151 * 24, 181 * 24), slice(334 * 24, None)
    # At 36° north the noon shadow of 1 m eaves is 4.5 m long in June, and 0.6 m in December.
    assert (
        shaded[june].sum() / bare[june].sum()
        < 0.7
        < shaded[december].sum() / bare[december].sum()
        < 1
    )


def test_what_is_left_out_is_named():
    text = one_room('<IntEquipId intEquipIdRef="fridge"/><OAFlowPerArea>0.3</OAFlowPerArea>')
    more = "<DaylightSavings>true</DaylightSavings><HolidayDate>2019-07-04</HolidayDate></Campus>"
    description, notes = described(text, ("</Campus>", more), operated=True)
    assert notes["operation-left-out"] == notes["ventilation"] == ["a"]
    assert "daylight-saving" in notes
    assert [str(period.start) for period in description.calendar] == ["Jul 4"]


@needs_shared
@pytest.mark.parametrize("name", ["11_Jay_St", "TropicBird_BEM_4_2018", "ZNETH", "seb"])
def test_public_models_have_plausible_loads(name, tmp_path):
    path = SHARED / "buildings" / f"{name}.xml"
    br.import_building(path, weather=example_weather()).write(tmp_path)
    building = br.read_floorplan(tmp_path)
    heat = run_thermostats(building, Conditions(building)).heat.sum(axis=1)
    # Wide bounds for a mild climate [kWh/m² a year]: a slip of a unit would still break them.
    for load in (heat.clip(0), -heat.clip(None, 0)):
        assert 5 < load.sum() / 1000 / building.known_area.sum() < 150
