"""The quick writer of time series, against Python's own formatting."""

from datetime import datetime

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from buildingreduce.report.series import write_series

EDGES = [0, -1e-9, 0.999996, 9999.999996, -10_000, 1e8, 100_000_001.5, 1e15, float("nan")]


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(
        st.sampled_from(EDGES) | st.integers(-(10**14), 10**14).map(lambda n: n / 1e5), min_size=1
    )
)
def test_cells_are_those_of_python(tmp_path, values):
    block = np.array([values, values[::-1]], float)
    names = [f"c{i}" for i in range(len(values))]
    write_series(
        tmp_path / "a.csv", datetime(2024, 2, 28, 23), np.array([0, 3630.0]), [(names, block)]
    )
    rows = [line.split(",") for line in (tmp_path / "a.csv").read_text("utf-8-sig").splitlines()]
    assert [row[0] for row in rows] == ["time", "2024-02-28 23:00:00", "2024-02-29 00:00:30"]
    found = [["0.00000" if cell == "-0.00000" else cell for cell in row[1:]] for row in rows[1:]]
    assert found == [[f"{v:z.5f}" if v == v else "" for v in row] for row in block]
