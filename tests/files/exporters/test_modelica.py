"""Modelica models: their text, their diagram, and runs on the standard library."""

import os
import re
import shutil
import subprocess
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lsim

from buildingreduce.domain.dynamics.state_space import state_space
from buildingreduce.domain.ports import Ports
from buildingreduce.workflows.export import export_model

from operations import operated_corridor
from support import SHARED, random_building

FOLDERS = [*os.environ.get("MODELICAPATH", "").split(os.pathsep), SHARED / "modelica"]
LIBRARY = [str(f) for f in FOLDERS if f and any(Path(f).glob("Modelica*/Thermal"))]
ROOMS = ("1.01", "1_01", "会议室", '"; end Model; //', "100% \\", "end", "Büro\n2", "-1.01")
STRING = r'"(?:[^"\\]|\\.)*"'
COMPONENT = re.compile(rf"^  Modelica\.\S+\.(\w+) (\w+).*\n    ({STRING})\n.*?\(([^)]*)\)", re.M)


def odd_building():
    """Air-only and core rooms, walls in loops, shared heaters, and names that are not ASCII."""
    return replace(
        random_building(3, rooms=8),
        rooms=ROOMS,
        heaters=Ports(("outdoor", "1.01"), [0, 0, 1], [0, 3, 3], [0.25, 0.75, 1]),
        sensors=Ports(("1.01", "mean"), [0, 1, 1], [0, 2, 5], [1, 0.4, 0.6]),
        name='"Süd" %name',
    )


def written(building, folder, **options):
    export_model(building, folder / "model.mo", **options)
    return (folder / "model.mo").read_text(encoding="utf-8")


def numbers(text):
    return np.array(re.findall(r"-?\d+", text), int)


def test_names_stay_text_and_each_room_has_a_port(tmp_path):
    source = written(odd_building(), tmp_path)
    components = COMPONENT.findall(source)
    ports = {name: told for kind, name, told, _ in components if kind == "HeatPort_a"}
    assert [re.sub(r"\\(.)", r"\1", told[1:-1]) for told in ports.values()] == [
        room.replace("\n", " ") for room in ROOMS
    ]
    assert list(ports)[:2] + list(ports)[-2:] == [
        *("port_1_01_2", "port_1_01", "port_Buro_2", "port_minus1_01")
    ]
    assert len({name for _, name, _, _ in components}) == len(components)
    code = re.sub(STRING, "", source)
    assert code.isascii()
    assert code.count("end Model;") == 1
    assert 'textString="100%% \\\\"' in source


def test_inputs_are_in_the_state_spaces_order_with_each_rooms_gain(tmp_path):
    components = COMPONENT.findall(written(operated_corridor(), tmp_path))
    inputs = [told.strip('"') for kind, _, told, _ in components if kind == "RealInput"]
    assert inputs == list(state_space(operated_corridor()).inputs)


def test_in_the_diagram_nothing_overlaps_and_lines_end_at_their_components(tmp_path):
    source = written(random_building(1, rooms=15, ports=6), tmp_path)
    centres = {
        name: numbers(place)[:2] + (0 if "origin" in place else 10)
        for _, name, _, place in COMPONENT.findall(source)
    }
    assert min(abs(a - b).max() for a, b in combinations(centres.values(), 2)) >= 30
    lines = re.findall(r"connect\((\w+)\S*, (\w+)\S*\)\n.*points=(.*), color", source)
    assert len(lines) == source.count("connect(") > 100
    for one, other, points in lines:
        points = numbers(points).reshape(-1, 2)
        assert abs(points[[0, -1]] - [centres[one], centres[other]]).max() <= 12
        for start, end in zip(points[:-1], points[1:], strict=True):  # noqa: RUF007
            low, high = np.minimum(start, end), np.maximum(start, end)
            assert (low == high).any()
            crossed = {
                n for n, c in centres.items() if (low - 10 < c).all() & (c < high + 10).all()
            }
            assert crossed <= {one, other}


def in_rumoca(source, folder):
    rumoca = pytest.importorskip("rumoca")
    model = rumoca.Session(roots=LIBRARY).loads(source, model="Bench")
    return model.simulate(t=(0, 86400), dt=900, config=rumoca.SimConfig(rtol=1e-8, atol=1e-8))


def in_openmodelica(source, folder):
    if not shutil.which("omc"):
        pytest.skip("OpenModelica's omc is not on the PATH")
    (folder / "bench.mo").write_text(source, encoding="utf-8")
    (folder / "run.mos").write_text(
        f'setModelicaPath("{os.pathsep.join(LIBRARY)}"); loadModel(Modelica); loadFile("bench.mo");'
        'simulate(Bench, stopTime=86400, numberOfIntervals=96, tolerance=1e-8, outputFormat="csv");'
        "getErrorString();"
    )
    run = subprocess.run(["omc", "run.mos"], cwd=folder, capture_output=True, text=True, check=True)
    assert "finished successfully" in run.stdout, run.stdout
    return pd.read_csv(folder / "Bench_res.csv").drop_duplicates("time")


@pytest.mark.skipif(not LIBRARY, reason="MODELICAPATH does not hold the Modelica Standard Library")
@pytest.mark.parametrize("simulated", [in_rumoca, in_openmodelica])
def test_it_simulates_with_heat_through_a_port(tmp_path, simulated):
    building = odd_building()
    bench = """
    model Bench
      Model building;
      Modelica.Thermal.HeatTransfer.Sources.FixedHeatFlow stove(Q_flow=700);
    equation
      connect(stove.port, building.port_Buro_2);
      building.heater_outdoor = 1500;
      building.heater_1_01 = -400;
      building.gain_gain_0 = 200;
      building.gain_gain_1 = time / 200;
      building.outdoor = 5 - time / 10000;
      building.ground = 12;
    end Bench;"""
    found = simulated(written(building, tmp_path, initial_temperature=17) + bench, tmp_path)
    gains = building.gains.joined(Ports.one_each(["stove"], [6]))
    exact, time = state_space(replace(building, gains=gains)), np.arange(97) * 900.0
    inputs = np.broadcast_arrays(1500, -400, 200, time / 200, 700, 5 - time / 10000, 12)
    matrices = [getattr(exact, name).toarray() for name in "ABCD"]
    _, outputs, states = lsim(matrices, np.transpose(inputs), time, np.full(len(exact.states), 17))
    np.testing.assert_allclose(found.time, time)
    for name, expected in (
        ("sensor_1_01", outputs[:, 0]),
        ("sensor_mean", outputs[:, 1]),
        ("port_Buro_2.T", states[:, 6] + 273.15),
    ):
        np.testing.assert_allclose(found[f"building.{name}"], expected, 0, 1e-3)
