"""The real EnergyPlus in a child process: its record, its failures, and what it leaves behind."""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
import tomllib
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from energyplus_models import EXAMPLE, bundled, needs_energyplus, one_room

import buildingreduce as br
from buildingreduce.simulation.energyplus import process
from buildingreduce.simulation.energyplus.record import record_energyplus

from operations import example_weather
from support import ROOT, SHARED, needs_shared

DAY = date(2017, 1, 9)


@pytest.fixture(autouse=True)
def nothing_is_left(tmp_path, monkeypatch):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    monkeypatch.setenv("TMPDIR", str(scratch))
    yield scratch
    assert not list(scratch.iterdir())


@needs_energyplus
@needs_shared
def test_the_record_is_that_of_energyplus_run_by_itself():
    model, weather = bundled("RefBldgSmallOfficeNew2004_Chicago.idf")
    record = record_energyplus(model, br.read_weather(weather), date(2017, 7, 9), 21)
    stored = SHARED / "energyplus"
    expected = pd.read_csv(stored / "small-office-jul.csv.gz", index_col=0, parse_dates=True)
    miss = (record.to_frame() - expected).abs().max(skipna=False)
    # The stored record is rounded to 0.01 K and 1 W.
    assert (miss <= [0.51 if "[W]" in column else 0.0051 for column in miss.index]).all()
    zones = pd.read_csv(stored / "small-office-zones.csv", index_col=0).loc[list(record.rooms)]
    assert record.has_thermostat.tolist() == zones.thermostat.astype(bool).tolist()


@needs_energyplus
@pytest.mark.parametrize("template", [False, True])
def test_ideal_loads_follow_set_points_and_their_meter_counts_all_copies(tmp_path, template):
    model = one_room(tmp_path, template=template)
    with process.running(model, example_weather(), DAY, 1, steps_multiple=2) as run:
        own = [run.advance() for _ in range(4)]
        raised = [run.advance(np.array([23.0]), np.array([22.0])) for _ in range(4)]
        released = [run.advance() for _ in range(30)]
    assert (run.zones, run.area.tolist(), run.steps_per_hour) == (("Büro 1",), [75], 6)
    scheduled = 19 if template else 21
    ends = [steps[-1].temperature[0] for steps in (own, raised, released)]
    assert ends == pytest.approx([scheduled, 23, scheduled], abs=0.01)
    for step in (*own, raised[-1]):  # two separate outputs, which agree once the air is steady
        assert step.metered["heat"] == pytest.approx(step.heat[0], rel=0.02)
    made = "energyplus-templates" if template else "energyplus-ideal-loads"
    assert [note.code for note in run.notes] == [made, "energyplus-time-step"]


@needs_energyplus
def test_a_schedule_file_beside_the_model_is_found(tmp_path):
    model = one_room(tmp_path, template=True)
    document = json.loads(model.read_text())
    fields = {"file_name": "C:\\elsewhere\\warm.csv", "column_number": 1, "rows_to_skip_at_top": 0}
    document["Schedule:File"] = {"warm": fields}
    document["HVACTemplate:Thermostat"]["t"] = {"heating_setpoint_schedule_name": "warm"}
    model.write_text(json.dumps(document))
    with pytest.raises(br.InputError, match=r"names the file .*warm\.csv, which is not there"):
        record_energyplus(model, example_weather(), DAY, 1)
    (tmp_path / "warm.csv").write_text("22.5\n" * 8760)
    record = record_energyplus(model, example_weather(), DAY, 1)
    assert record.temperature[:6] == pytest.approx(22.5, abs=0.01)


@needs_energyplus
@pytest.mark.parametrize(
    ("added", "message"),
    [
        (
            "Lights,x,Nowhere,,LightingLevel,100;",
            r"could not run .*\n.*Severe(?s:.*)Mend the model",
        ),
        ("HVACTemplate:Zone:PTAC,Office;", "HVACTemplate:Zone:PTAC.*Run ExpandObjects"),
        ("PythonPlugin:Instance,x,No,module,Class;", "Python plugins cannot run here"),
    ],
)
def test_a_model_that_cannot_run(tmp_path, added, message):
    text = re.sub(r"(?im)^\s*Version,[^;]*;", "Version,25.2;", EXAMPLE.read_text("utf-8"))
    (tmp_path / "model.idf").write_text(text + added, "utf-8")
    with pytest.raises(br.InputError, match=message):
        record_energyplus(tmp_path / "model.idf", example_weather(), DAY, 1)


def test_without_the_extra_it_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyenergyplus", None)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    (pinned,) = project["optional-dependencies"]["energyplus"]
    with pytest.raises(br.InputError, match=f"pip install {pinned}"):
        record_energyplus(EXAMPLE, example_weather(), DAY, 1)


UNGUARDED_SCRIPT = """
import datetime, pickle, sys, time
from buildingreduce.simulation.energyplus.process import running
weather = pickle.loads(open(sys.argv[2], "rb").read())
with running(sys.argv[1], weather, datetime.date(2017, 1, 9), 1) as run:
    print(run._child.pid, flush=True)
    time.sleep(60)
"""


@needs_energyplus
@pytest.mark.skipif(sys.platform != "linux", reason="it looks for the process in /proc")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_signal_leaves_no_process_and_no_folder(tmp_path, nothing_is_left, name):
    (tmp_path / "script.py").write_text(UNGUARDED_SCRIPT)
    pd.to_pickle(example_weather(), tmp_path / "weather")
    command = [sys.executable, tmp_path / "script.py", one_room(tmp_path), tmp_path / "weather"]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as script:
        child = Path("/proc", script.stdout.readline().decode().strip(), "cwd")
        assert child.resolve().parent == nothing_is_left.resolve()
        script.send_signal(getattr(signal, name))
    # After SIGKILL the child has to notice by itself.
    deadline = time.monotonic() + (20 if name == "SIGKILL" else 0)
    while child.exists() and time.monotonic() < deadline:
        time.sleep(0.02)
    assert not child.exists()
