"""The wheel holds everything that the commands need outside the checkout."""

import os
import subprocess
import sys
import zipfile

from hatchling.builders.wheel import WheelBuilder

from support import ROOT


def test_the_wheel_runs_an_example_and_holds_the_data(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}

    def python(*arguments):
        command = [sys.executable, *map(str, arguments)]
        return subprocess.check_output(command, cwd=tmp_path, env=environment)

    assert b"site" in python("-c", "import buildingreduce as b; print(b.__path__[0][-19:])")
    python("-m", "buildingreduce", "example", "corridor")
    python("-m", "buildingreduce", "reduce", "corridor", "--rooms", 3)
    assert (tmp_path / "corridor-reduced" / "report.pdf").read_bytes().startswith(b"%PDF")
    with zipfile.ZipFile(wheel) as archive:
        shipped = {name.removeprefix("buildingreduce/") for name in archive.namelist()}
    assert {f"data/{file.name}" for file in (ROOT / "data").iterdir()} <= shipped
