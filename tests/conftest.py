import os

# Small matrices are quicker on one thread. This must come before numpy loads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import shutil
from datetime import date, timedelta
from pathlib import Path

import pytest
from hypothesis import settings

from buildingreduce.files.floorplan.writer import write_floorplan

from support import corridor, run

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="module")
def short_search():
    """A fraction of the usual search for clusters. The benchmarks run the whole of it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("buildingreduce.reduction.clustering.budget.SEARCH", 2e4)
        patch.setattr("buildingreduce.reduction.clustering.budget.LAST_FIT", 1.5e4)
        patch.setattr("buildingreduce.reduction.clustering.budget.GIVEN_FIT", 2e5)
        yield


REST_OF_RECORD = ",".join(["0"] * 28)


@pytest.fixture
def epw(tmp_path):
    """Writes a weather file whose temperature is month + day / 100 + hour / 10,000."""

    def write(first=date(2023, 1, 1), days=365, *, typical=False, per_hour=1, edit=None):
        dates = [first + timedelta(i) for i in range(days)]
        shallow, deep = ",".join(["0"] * 12), ",".join(str(month) for month in range(1, 13))
        lines = [
            "LOCATION,Zürich,-,CHE,test,0,47,8,1,400",
            "DESIGN CONDITIONS,0",
            "TYPICAL/EXTREME PERIODS,0",
            f"GROUND TEMPERATURES,2,.5,,,,{shallow},2,,,,{deep}",
            "HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0",
            "COMMENTS 1,made up",
            "COMMENTS 2,",
            f"DATA PERIODS,1,{per_hour},Data,Sunday,{first:%m/%d},{dates[-1]:%m/%d}",
        ]
        lines += [
            f"{1980 + d.month if typical else d.year},{d.month},{d.day},{hour},0,?,"
            f"{d.month + d.day / 100 + hour / 1e4:.4f},{REST_OF_RECORD}"
            for d in dates
            for hour in range(1, 25)
            for _ in range(per_hour)
        ]
        path = tmp_path / "weather.epw"
        path.write_text("\n".join(edit(lines) if edit else lines) + "\n", encoding="utf-8")
        return path

    return write


@pytest.fixture(scope="session")
def corridors():
    """Results for the corridor by their options, since many tests need the same ones."""
    return {}


@pytest.fixture
def reduced(tmp_path, tmp_path_factory, corridors):
    """Reduces a floorplan or a building, by default the corridor. Gives both folders."""

    def reduce(plan, *options):
        out = tmp_path_factory.mktemp("reduced") / "result"
        result = run("reduce", plan, "--no-pdf", "--out", out, *options)
        assert result.exit_code == 0, result.stderr
        return out

    def make(plan=None, *options, rooms=3, name="small"):
        full, options = plan, ("--rooms", rooms, *options)
        if not isinstance(plan, Path):
            full = tmp_path / f"{name}-full"
            write_floorplan(plan or corridor(), full)
        if plan is None and options not in corridors:
            corridors[options] = reduce(full, *options)
        result = corridors[options] if plan is None else reduce(full, *options)
        return full, shutil.copytree(result, tmp_path / name)

    return make
