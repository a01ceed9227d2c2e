import os

# Small matrices are quicker on one thread. This must come before numpy loads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="module")
def short_search():
    """A fraction of the usual search for clusters. The benchmarks run the whole of it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("buildingreduce.reduction.schedule.SEARCH", 3e5)
        patch.setattr("buildingreduce.reduction.schedule.LAST_FIT", 2e5)
        yield
