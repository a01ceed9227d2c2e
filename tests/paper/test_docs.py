"""The example in the manual runs, and prints what its comments say."""

import re

from support import ROOT


def test_the_example_prints_what_it_says(capsys):
    page = (ROOT / "docs" / "gramian-method.md").read_text("utf-8")
    (example,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    exec(example, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"^print.*  # (.*)", example, re.M)
