"""Logs that tests share: the example house's, and made-up ones of known buildings."""

import runpy

import numpy as np
import pandas as pd

from support import ROOT

HOUSE, HOUSE_LOG = ROOT / "docs/examples/house", ROOT / "docs/examples/house-log.csv"
_made = runpy.run_path(str(ROOT / "benchmarks/made_logs.py"))
house, disturbed, made_log, heat_loss = map(
    _made.get, ("house", "disturbed", "made_log", "heat_loss")
)


def tidy(days=6):
    """The living room of the example, from 8 January 2024."""
    log = pd.read_csv(HOUSE_LOG, index_col=0, parse_dates=True)
    return log[["outdoor [°C]", "Living temperature [°C]", "Living heat [W]"]][: 24 * days].copy()


def written(path, *lines, encoding="utf-8"):
    """A file of these lines, where a list or a generator stands for several."""
    rows = [row for line in lines for row in ([line] if isinstance(line, str) else line)]
    path.write_text("\n".join(rows) + "\n", encoding=encoding)
    return path


def assert_same(log, expected, tolerance=1e-6):
    assert log.index.name == expected.index.name
    assert list(log.index) == list(expected.index)
    assert sorted(log) == sorted(expected)
    np.testing.assert_allclose(log[list(expected)], expected, rtol=0, atol=tolerance)


def note(log, code):
    """The only note of this kind on a log."""
    (found,) = [note for note in log.attrs["notes"] if note.code == code]
    return found
