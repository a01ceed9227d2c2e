import os
import sys
import time

import numpy as np
import pytest

from buildingreduce import reduce
from buildingreduce.reduction.cores import MAY_FORK, side_by_side

from support import random_building

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux uses a second core")


@pytest.fixture
def two_cores(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1})
    before = MAY_FORK.set(True)
    yield
    MAY_FORK.reset(before)


def test_the_library_does_not_fork():
    assert list(side_by_side([os.getpid] * 2)) == [os.getpid()] * 2


@pytest.mark.usefixtures("two_cores")
def test_the_last_job_runs_in_a_process_that_is_gone_afterwards():
    first, last = side_by_side([os.getpid] * 2)
    assert first == os.getpid() != last
    with pytest.raises(ProcessLookupError):
        os.kill(last, 0)


@pytest.mark.usefixtures("two_cores")
def test_a_jobs_fault_is_raised_in_the_caller():
    with pytest.raises(ZeroDivisionError):
        list(side_by_side([int, lambda: 1 / 0]))


@pytest.mark.usefixtures("two_cores")
def test_a_result_that_is_not_waited_for_ends_its_process(monkeypatch):
    started, fork = [], os.fork
    monkeypatch.setattr(os, "fork", lambda: started.append(fork()) or started[-1])
    results = side_by_side([int, lambda: time.sleep(30)])
    next(results)
    results.close()
    with pytest.raises(ProcessLookupError):
        os.kill(started[0], 0)


@pytest.mark.usefixtures("two_cores", "short_search")
@pytest.mark.parametrize("goal", [{"rooms": 6}, {"tolerance": 0.02}])
def test_one_core_gives_the_same_bits_as_two(goal, monkeypatch):
    building = random_building(3, rooms=25)
    two = reduce(building, **goal)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0})
    one = reduce(building, **goal)
    np.testing.assert_array_equal(one.labels, two.labels)
    np.testing.assert_array_equal(one.reduced.wall_conductance, two.reduced.wall_conductance)
    assert (one.error_by_size, one.sizes_tried) == (two.error_by_size, two.sizes_tried)
