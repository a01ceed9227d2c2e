"""`simulate` from Python, and under thermostats."""

import json
import pickle
import shutil
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from operated import operated
from pypdf import PdfReader
from scipy.signal import lsim

import buildingreduce as br
from buildingreduce.domain.operation.conditions import Conditions

from operations import example_weather
from support import ROOT, corridor, run

STORED = ROOT / "tests" / "stored" / "format-1"
APRIL = {"start": "Apr 3", "end": "Apr 9"}
ZONES = {"1": "West", "2": "West", "3": "East", "4": "Store", "5": "East", "6": "East"}


def table(path):
    return pd.read_csv(path, index_col=0, parse_dates=True, encoding="utf-8-sig")


@pytest.fixture(scope="module")
def offices():
    plain = replace(corridor(), heaters=br.Ports(), sensors=br.Ports(), area=np.full(6, 25.0))
    return operated(
        replace(plain, ground_conductance=np.full(6, 5.0), mass_capacitance=np.full(6, 3e6))
    )


@pytest.fixture(scope="module")
def zoned(offices):
    return br.reduce(offices, clusters=ZONES, method="operation", fit="none")


@pytest.fixture(scope="module")
def folders(offices, zoned, tmp_path_factory):
    folder = tmp_path_factory.mktemp("offices")
    br.write_floorplan(offices, folder / "full")
    br.write_results(zoned, folder / "zones", pdf=False)
    return folder / "full", folder / "zones"


def test_every_form_of_a_reduction_gives_the_numbers_of_the_command(tmp_path):
    reduction = br.reduce(corridor(), 3, fit="none", focus=["1"])
    br.write_floorplan(corridor(), tmp_path / "full")
    br.write_results(reduction, tmp_path / "small", pdf=False)
    run("simulate", tmp_path / "full", tmp_path / "small", "--no-pdf", "--out", tmp_path / "run")
    written = table(tmp_path / "run/temperatures.csv")
    for form in (
        reduction,
        br.read_reduction(tmp_path / "small"),
        tmp_path / "small",
        reduction.reduced,
    ):
        found = br.simulate(corridor(), form).temperatures
        assert found.index.tolist() == written.index.tolist()
        for model, sensor in found:
            np.testing.assert_allclose(
                found[model, sensor], written[f"{sensor} {model} [°C]"], atol=1e-5
            )


def test_a_result_of_the_first_release_tells_how_it_was_made():
    record = pickle.loads(pickle.dumps(br.read_reduction(STORED / "reduce")))
    assert (record.method, record.fit, record.focus, record.readout) == (
        "response",
        "walls",
        (),
        None,
    )
    assert record.error == pytest.approx(0.01478, abs=1e-5)
    assert br.read_reduction(STORED / "example").method is None


def test_a_reduction_that_was_calibrated_since_is_compared_as_it_stands(tmp_path):
    reduced = br.read_floorplan(STORED / "reduce-corridor")
    br.write_floorplan(
        replace(reduced, outdoor_conductance=20 * reduced.outdoor_conductance), tmp_path
    )
    shutil.copy(STORED / "reduce-corridor" / "clusters.csv", tmp_path)
    with pytest.raises(br.InputError, match="do not follow"):
        br.simulate(corridor(), tmp_path)
    (tmp_path / "summary.json").write_text('{"trusted": true}')
    assert "reduction-calibrated" in [note.code for note in br.simulate(corridor(), tmp_path).notes]
    with pytest.raises(br.InputError, match="does not belong"):
        br.simulate(corridor(8), tmp_path)


@pytest.mark.parametrize("fit", ["walls", "all"])
def test_a_change_inside_a_cluster_shows_in_the_error_and_is_refused(fit):
    clusters = dict(zip("123456", "aabccc", strict=True))
    reduction = br.reduce(corridor(), clusters=clusters, fit=fit, effort=0.1)
    changed = replace(corridor(), wall_conductance=[5, 62.5, 62.5, 62.5, 62.5])
    with pytest.raises(br.InputError, match="its error against this one is at least"):
        br.simulate(changed, reduction)


def test_the_readout_is_that_of_the_reduced_states():
    full = replace(corridor(), sensors=br.Ports())
    reduction = br.reduce(full, 3, fit="none")
    inputs = pd.DataFrame(
        {"3": [0, 2e3, 500, 3e3, 0], "outdoor": 5.0}, pd.timedelta_range(0, periods=5, freq="h")
    )
    found = br.simulate(full, reduction, inputs=inputs).temperatures["readout"].iloc[::4]
    model, u = br.state_space(reduction.reduced), inputs.assign(ground=10.0).to_numpy()
    a, b = model.A.toarray(), model.B.toarray()
    system = (a, b, reduction.readout.C.toarray(), reduction.readout.D.toarray())
    expected = lsim(system, u, 3600.0 * np.arange(5), -np.linalg.solve(a, b @ u[0]), interp=False)
    np.testing.assert_allclose(found, expected[1], atol=1e-6)
    spoilt = replace(reduction, readout=replace(reduction.readout, C=2 * reduction.readout.C))
    assert br.simulate(full, spoilt, inputs=inputs).notes[-1].code == "readout-worse"


def test_a_years_record_balances_and_agrees_with_its_summary(offices, folders, tmp_path):
    assert (
        run("simulate", folders[0], "--no-pdf", "--units", "ip", "--out", tmp_path).exit_code == 0
    )
    record, summary = (
        table(tmp_path / "operation.csv"),
        json.loads((tmp_path / "summary.json").read_text()),
    )
    assert (record.index.name, len(record), record.index[0].hour) == ("period ending", 8760, 1)
    air, heat, gain = (
        record[[f"{room} {kind}" for room in offices.rooms]].to_numpy()
        for kind in ("temperature [degC]", "heat [W]", "gain [W]")
    )
    lost = (air - record[["outdoor [degC]"]].to_numpy()) / 0.023 + (
        air - record[["ground [degC]"]].to_numpy()
    ) * 5
    assert (heat + gain).sum() == pytest.approx(lost.sum(), rel=1e-3)
    assert summary["heating_kwh"] == pytest.approx(heat.clip(0).sum() / 1000)
    assert summary["peak_cooling_kw"] == pytest.approx((-heat).clip(0).sum(axis=1).max() / 1000)
    assert summary["monthly"][0]["heating_kwh"] == pytest.approx(heat[:744].clip(0).sum() / 1000)
    assert summary["coldest_room"]["temperature_c"] == pytest.approx(air.min(), abs=1e-3)
    np.testing.assert_allclose(br.simulate(offices).operation, record, atol=1e-5)


def test_chosen_days_are_that_stretch_of_the_year(offices):
    year = br.simulate(offices).operation
    # A whole year is warmed up by its own December, whose weekdays are not those of the one before.
    for days, kelvin in ((APRIL, 1e-3), ({"end": "Jan 2"}, 0.05)):
        some = br.simulate(offices, **days).operation.filter(like="temperature")
        np.testing.assert_allclose(some, year.loc[some.index, some.columns], atol=kelvin)


@pytest.mark.parametrize(("day", "working"), [("2017-01-08", False), (date(2018, 1, 8), True)])
def test_a_year_in_the_date_sets_the_weekday(offices, day, working):
    record = br.simulate(offices, start=day, end=day).operation
    assert record.index[-1] == pd.Timestamp(day) + pd.Timedelta(days=1)
    assert (record["1 temperature [degC]"].iloc[12] > 20.99) == working


def test_a_year_in_the_last_day_alone_counts_for_the_first(offices):
    record = br.simulate(offices, start="Dec 31", end="2017-01-01").operation
    assert (len(record), record.index[0]) == (48, pd.Timestamp("2016-12-31 01:00"))


def test_zones_without_their_map_are_refused_with_the_mend(offices, zoned):
    with pytest.raises(br.InputError, match="with its clusters"):
        br.simulate(offices, zoned.reduced, **APRIL)


def test_full_against_reduced_is_what_reduce_measured(zoned, folders, tmp_path):
    result = br.simulate(*folders)
    for key in ("load_error", "heating_bias", "cooling_bias", "room_error_k"):
        assert result.summary[key] == pytest.approx(getattr(zoned, key), rel=1e-3)
    assert result.temperatures["readout"].columns.tolist() == list("123456")
    assert result.monthly["full", "heating"].sum() == pytest.approx(result.summary["heating_kwh"])
    files = br.write_simulation(pickle.loads(pickle.dumps(result)), tmp_path)
    text = "".join(page.extract_text() for page in PdfReader(tmp_path / "report.pdf").pages)
    for words in (f"{result.summary['heating_kwh']:,.0f} kWh", "Peak loads", "Coldest rooms"):
        assert words in text
    zones = table(tmp_path / "reduced_operation.csv")
    assert tmp_path / "operation.csv" in files
    np.testing.assert_allclose(
        zones["West gain [W]"],
        result.operation[["1 gain [W]", "2 gain [W]"]].sum(axis=1),
        atol=1e-4,
    )
    with pytest.raises(br.InputError, match="over the input"):
        br.write_simulation(result, folders[1], force=True)


def test_another_weather_reaches_both_buildings(offices, zoned):
    usual = example_weather()
    cold = replace(usual, records={**usual.records, "outdoor": usual.outdoor - 15})
    before, after = (br.simulate(offices, zoned, weather=w, **APRIL) for w in ("example", cold))
    assert (after.loads.sum() > before.loads.sum() + 1e5)[:, "heating"].all()


def test_with_inputs_the_rooms_gains_still_act(offices, zoned):
    inputs = pd.DataFrame({"West": 500.0}, pd.date_range("2023-04-03", periods=49, freq="h"))
    result = br.simulate(offices, zoned, inputs=inputs)
    gains = Conditions(offices, date(2023, 4, 3), 2).gains
    np.testing.assert_allclose(result.inputs.filter(like=" gain").iloc[:-1:4], gains)
    again = br.simulate(offices, zoned, inputs=result.inputs).temperatures
    np.testing.assert_allclose(again, result.temperatures, atol=1e-8)
    # A column takes the place of a room's gain, in the reduced building too.
    empty = br.simulate(offices, zoned, inputs=inputs.assign(**{"4 gain": -2000.0})).temperatures
    change = (empty - result.temperatures).mean()
    assert change["full", "East"] < -1
    assert change["reduced", "East"] == pytest.approx(change["full", "East"], rel=0.2)


@pytest.mark.parametrize("options", [{}, {"weather": "example", "end": "Jan 3"}])
@pytest.mark.parametrize("in_operation", [False, True])
def test_the_floorplans_own_ground_wins(offices, options, in_operation):
    building = replace(
        offices if in_operation else corridor(), ground_temperature=np.arange(31.0, 43)
    )
    result = br.simulate(building, **options | ({"end": "Jan 3"} if in_operation else {}))
    used = result.operation["ground [degC]"] if in_operation else result.inputs["ground"]
    assert set(used) == {31}
    assert [n.code for n in result.notes if n.code.startswith("ground")] == [
        "ground-from-floorplan"
    ]


def test_operation_without_weather_says_how_to_run_it(offices):
    building = replace(offices, operation=replace(offices.operation, weather=None))
    assert "operation-unused" in [note.code for note in br.simulate(building).notes]
    assert br.simulate(building, weather="example", **APRIL).loads is not None


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2024-07-01 06:00", periods=3, freq="30min"),
        pd.date_range("2024-07-01 07:00", periods=3, freq="30min", tz="Europe/Berlin"),
        pd.timedelta_range("6h", periods=3, freq="30min"),
    ],
)
@pytest.mark.parametrize("units", ["si", "ip"])
def test_inputs_go_to_a_file_and_back(tmp_path, index, units):
    frame = pd.DataFrame({"3 [kW]": [1, 2.5, 0], "outdoor": [-5.0, 0, 5]}, index)
    path = br.write_inputs(frame, tmp_path / "in.csv", units=units)
    for found in (br.read_inputs(path), br.read_inputs(path, corridor())):
        np.testing.assert_allclose(
            found[["3", "outdoor"]], [[1e3, -5], [2500, 0], [0, 5]], atol=1e-4
        )
        assert "06:00:00" in str(found.index[0])
    runs = [br.simulate(corridor(), inputs=given).temperatures for given in (frame, path)]
    np.testing.assert_allclose(*runs, atol=1e-4)


HOURS = pd.date_range("2024-01-01", periods=3, freq="h")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"inputs": pd.DataFrame({"3": [1, np.nan, 3]}, HOURS)}, "`inputs`, row 1.*empty"),
        ({"inputs": pd.DataFrame({"3": [1, -9999, 3]}, HOURS)}, "row 1.*missing data"),
        ({"inputs": pd.DataFrame({"heater 3": [1, 2, 3]}, HOURS)}, 'Did you mean "3"'),
        ({"inputs": pd.DataFrame({"3": [1, 2, 3]})}, "DatetimeIndex"),
        ({"inputs": [1, 2, 3]}, "a DataFrame or a path"),
        ({"start": "Jan 1"}, "Add `weather`"),
        ({"weather": 3}, "`weather` must be"),
    ],
)
def test_errors_name_arguments(options, message):
    with pytest.raises(br.InputError, match=message):
        br.simulate(corridor(), **options)


def test_a_result_cannot_be_changed_through_its_tables():
    result = br.simulate(corridor())
    frame = result.temperatures
    frame.iloc[0, 0] = 99
    assert result.temperatures.iloc[0, 0] != 99
    (line,) = result.plot("3", units="ip").axes[0].lines
    np.testing.assert_allclose(line.get_ydata(), result.temperatures["full", "3"] * 1.8 + 32)
