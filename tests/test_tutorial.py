"""The tutorial, run as it is written."""

import json
import re
import shlex

import pytest
from scipy.io import loadmat

from support import ROOT, run


def test_the_tutorial_runs_and_what_it_says_is_true(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("buildingreduce.simulation.trial.heaters.QUICK_WORK", 0)  # hourly plans
    page, names = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8"), {}
    for language, code in re.findall(r"^```(\w+)\n(.*?)^```", page, re.S | re.M):
        if language == "python":
            exec(code, names)
        else:
            result = run(*shlex.split(code)[1:])
            assert result.exit_code == 0, result.stderr

    assert (names["small"].nstates, names["full"].nstates) == (16, 50)
    assert loadmat("school.mat")["Ad"].shape == (16, 16)
    assert names["stable"]
    assert names["gap"] < 0.01
    assert names["actual"][:, -1] == pytest.approx(1, abs=0.02)
    gym = names["school"].room_index["Gym_ZN_1_FLR_1"]
    assert names["temperatures"]["Gym_ZN_1_FLR_1"] == pytest.approx(names["state"][gym])
    assert json.loads((tmp_path / "school-week/summary.json").read_text())["max_error_k"] < 0.5
    trial = json.loads((tmp_path / "school-trial/summary.json").read_text())
    energy, discomfort = trial["energy_kwh"], trial["discomfort_kh"]
    assert energy["thermostat"] < energy["reduced"] == pytest.approx(energy["full"], rel=0.01)
    assert abs(discomfort["reduced"] - discomfort["full"]) <= trial["sensor_count"]
    assert discomfort["reduced"] < discomfort["thermostat"]
