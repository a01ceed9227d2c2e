import json
import pickle
import subprocess
import sys
from dataclasses import replace
from datetime import date
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader
from trend_logs import HOUSE, HOUSE_LOG, house, made_log

import buildingreduce as br
from buildingreduce.domain.operation.conditions import Conditions
from buildingreduce.domain.operation.thermostats import run_thermostats

from operations import operated_corridor
from support import SHARED, needs_shared, run

needs_energyplus = pytest.mark.skipif(
    not find_spec("pyenergyplus"), reason="the extra `energyplus` is not installed"
)


def codes(result):
    return {note.code for note in result.notes}


@pytest.fixture(scope="module")
def office():
    """The DOE small office in Chicago: its model's path, and the import."""
    data = Path(find_spec("pyenergyplus").origin).with_name("data")
    model = next(data.rglob("RefBldgSmallOfficeNew2004_Chicago.idf"))
    weather = next(data.rglob("USA_IL_Chicago-OHare.Intl.AP.725300_TMY3.epw"))
    return model, br.import_building(model, weather=weather).building


def test_the_true_building_predicts_its_own_log():
    truth = house(0)
    result = br.validate(truth, made_log(truth, 0, step=900, noise=0), start="Jan 22")
    # The log is stepped by SciPy. What is left comes from the start, and the outdoor ramp.
    assert (
        max(result.day_ahead_rms_k, result.free_run_rms_k) < 0.01 < result.same_as_yesterday_rms_k
    )


def test_a_days_prediction_uses_no_temperature_of_that_day():
    log = br.read_log(HOUSE_LOG)
    changed = log.copy()
    changed.loc["2024-01-20 01:00":, "Living temperature [°C]"] += 2
    one, other = (br.validate(HOUSE, each, start="Jan 20").prediction for each in (log, changed))
    difference = (other - one).abs()
    assert difference["Living free run"].max() < 1e-9
    assert difference.loc[:"2024-01-21 00:00", "Living day ahead"].max() < 1e-9
    assert difference.loc["2024-01-21 01:00", "Living day ahead"] > 0.5


@needs_shared
@needs_energyplus
@pytest.mark.parametrize("reduced", [False, True])
def test_it_agrees_with_the_independent_replay(office, reduced, tmp_path):
    building, plan = office[1], tmp_path / "plan"
    if reduced:  # a cluster of unequal rooms, one of which has no thermostat
        merged = ("Attic", "Core_ZN", "Perimeter_ZN_2")
        clusters = {room: "Middle" if room in merged else room for room in building.rooms}
        br.write_results(br.reduce(building, clusters=clusters, fit="none"), plan, pdf=False)
    else:
        br.write_floorplan(building, plan)
    stored = br.read_floorplan(plan)
    conditions = Conditions(stored, date(2017, 4, 2), 21)
    names = [f"{room} gain [W]" for room in stored.rooms]
    pd.DataFrame(conditions.gains, conditions.ends, names).to_csv(tmp_path / "gains.csv")
    record, zones = (
        SHARED / "energyplus" / f"small-office-{n}" for n in ("apr.csv.gz", "zones.csv")
    )
    command = [
        sys.executable,
        "-B",
        SHARED / "replay.py",
        plan,
        tmp_path / "gains.csv",
        record,
        zones,
    ]
    theirs = [float(word) for word in subprocess.check_output(command, text=True).split()[1::3]]
    ours = br.validate(plan, record, start="2017-04-09")
    figures = [ours.day_ahead_rms_k, ours.free_run_rms_k, ours.worst_day_ahead_rms_k]
    assert figures == pytest.approx(theirs, abs=0.006)  # it prints two decimals


@needs_energyplus
def test_energyplus_makes_the_record_and_it_can_be_used_again(office, tmp_path):
    model, building = office
    result = br.validate(building, energyplus=model, start="Jan 15", end="Jan 17")
    assert len(result.prediction) == 72
    assert result.day_ahead_rms_k < 0.6 < result.same_as_yesterday_rms_k
    br.write_validation(result, tmp_path / "out", pdf=False)
    again = br.validate(building, tmp_path / "out/record.csv", start="Jan 15")
    assert again.free_run_rms_k == pytest.approx(result.free_run_rms_k, abs=1e-3)


def test_a_record_of_simulate_is_met_with_its_gains_or_without(tmp_path):
    br.write_floorplan(operated_corridor(), tmp_path / "plan")
    days = ("--start", "Mar1", "--end", "Mar14")
    assert (
        run("simulate", tmp_path / "plan", *days, "--no-pdf", "--out", tmp_path / "run").exit_code
        == 0
    )
    record = br.read_log(tmp_path / "run/operation.csv")
    for log in (record, record.drop(columns=record.filter(like=" gain ").columns)):
        assert br.validate(tmp_path / "plan", log, start="Mar 8").day_ahead_rms_k < 0.02


@needs_energyplus
def test_the_gains_follow_the_logged_weather_where_it_is_not_the_floorplans(office):
    elsewhere = br.with_weather(office[1], br.read_weather("example"))
    conditions = Conditions(elsewhere, date(2017, 4, 2), 14)
    truth = run_thermostats(elsewhere, conditions)
    columns = {"outdoor": conditions.outdoor, "sun": conditions.sun}
    for i, room in enumerate(elsewhere.rooms):
        columns |= {
            f"{room} temperature": truth.temperature[:, i],
            f"{room} heat": truth.heat[:, i],
        }
    log = pd.DataFrame(columns, pd.DatetimeIndex(conditions.ends, name="period ending"))
    weather = elsewhere.operation.weather
    records = {name: np.roll(values, 170, axis=0) for name, values in weather.records.items()}
    typical = br.with_weather(elsewhere, replace(weather, records=records))
    lit, dark = (
        br.validate(typical, each, start="Apr 9") for each in (log, log.drop(columns="sun"))
    )
    assert lit.day_ahead_rms_k < 0.5 * dark.day_ahead_rms_k
    assert [[n.warning for n in v.notes if n.code == "other-weather"] for v in (lit, dark)] == [
        [False],
        [True],
    ]


def test_the_command_writes_scores_that_its_own_table_bears_out(tmp_path):
    log = pd.read_csv(HOUSE_LOG)
    for name, rows in (("a", log[:200]), ("b", log[200:])):
        rows.to_csv(tmp_path / f"{name}.csv", index=False)
    a, b, out = tmp_path / "a.csv", tmp_path / "b.csv", tmp_path / "out"
    options = ("--start", "2024-01-15", "--end", "Jan 20", "--out", out)
    assert run("validate", HOUSE, "--log", a, b, *options).exit_code == 0
    summary = json.loads((out / "summary.json").read_text())
    table = pd.read_csv(out / "prediction.csv", index_col="time")
    assert (table.index[0], table.index[-1]) == ("2024-01-15 00:00", "2024-01-20 23:00")
    plan = br.read_floorplan(HOUSE)
    squares = [
        ((table[f"{r} free run [°C]"] - table[f"{r} measured [°C]"]) ** 2).mean()
        for r in plan.rooms
    ]
    assert summary["free_run_rms_k"] == pytest.approx(
        np.average(squares, weights=plan.area) ** 0.5, 1e-4
    )
    text = "".join(page.extract_text() for page in PdfReader(out / "report.pdf").pages)
    assert f"{summary['day_ahead_rms_k']:.2f} K" in text
    for form in ((HOUSE, "--log", a, "--log", b), ("--log", a, b, HOUSE), (HOUSE, f"--log={a}", b)):
        assert run("validate", *form, *options, "--no-pdf").exit_code == 0
        assert json.loads((out / "summary.json").read_text()) == summary


@pytest.mark.parametrize(
    ("hours", "expected"), [(0, set()), (1, {"heat-late"}), (-1, {"heat-early"})]
)
def test_heat_on_another_clock_is_noticed(hours, expected):
    log = made_log(house(0), 0, days=7, step=900)
    heat = log.filter(like="heat").columns
    log[heat] = log[heat].shift(4 * hours)
    assert codes(br.validate(house(0), log)) == expected


def test_a_gap_in_the_heat_is_said_and_not_scored():
    log = br.read_log(HOUSE_LOG)
    log.loc["2024-01-20 00:00":"2024-01-20 05:00", "Living heat [W]"] = np.nan
    result = br.validate(HOUSE, log)
    assert codes(result) == {"input-gaps"}
    assert result.prediction["Living measured"].isna().sum() == 12


def test_a_result_is_immutable_and_can_be_pickled():
    result = br.validate(HOUSE, HOUSE_LOG)
    before, table = result.free_run_rms_k, result.prediction
    table.iloc[:] = 0
    assert pickle.loads(pickle.dumps(result)).free_run_rms_k == before
    assert result.prediction.iloc[0, 0] != 0


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "Give either"),
        ({"log": HOUSE_LOG, "start": "2025-01-01"}, "runs from 2024-01-08 to 2024-01-28"),
        ({"log": HOUSE_LOG, "start": "2024-01-20", "end": "2024-01-10"}, "is before"),
        ({"log": 5}, "must be a path"),
        ({"log": "nowhere.csv"}, "does not exist"),
        ({"energyplus": "model.idf"}, "needs weather"),
    ],
)
def test_a_faulty_call_says_what_to_do(options, words):
    with pytest.raises(br.InputError, match=words):
        br.validate(HOUSE, **options)


def test_what_the_log_lacks_is_named():
    log = br.read_log(HOUSE_LOG).drop(columns=["sun [W/m^2]", "ground [°C]", "Kitchen heat [W]"])
    named = replace(house(1), heaters=br.Ports.one_each(["Living heat", "Stove"], [0, 1]))
    assert codes(br.validate(named, log.drop(columns="Bedroom heat [W]"))) == {
        "no-sun",
        "ground-at-mean",
        "inputs-absent",
    }
    with pytest.raises(br.InputError, match="does not give the outdoor temperature"):
        br.validate(HOUSE, log.drop(columns="outdoor [°C]"))
