"""Every public name has a numpydoc docstring that names its arguments, and an example that runs."""

import doctest
import inspect
import re
import shutil

import numpy as np
import pytest

import buildingreduce as br

from support import ROOT


@pytest.mark.usefixtures("short_search")
@pytest.mark.parametrize("name", br.__all__)
def test_its_examples_run(name, tmp_path, monkeypatch):
    for folder in ("floorplans", "docs/examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    thing = getattr(br, name)
    assert re.search(r"^Examples\n-+\n(.*\n)*>>> ", inspect.getdoc(thing), re.M)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for example in doctest.DocTestFinder().find(thing, name, globs={"br": br, "np": np}):
        runner.run(example)
    assert runner.tries
    assert not runner.failures


@pytest.mark.parametrize("name", [n for n in br.__all__ if inspect.isfunction(getattr(br, n))])
def test_its_arguments_are_described(name):
    function = getattr(br, name)
    section = inspect.getdoc(function).partition("Parameters\n----------\n")[2]
    described = ", ".join(re.findall(r"^(\S[^:\n]*?)(?: :.*)?$", section, re.M)).split(", ")
    assert set(inspect.signature(function).parameters) <= set(described)


def test_the_reference_lists_every_public_name():
    page = (ROOT / "docs" / "reference.md").read_text("utf-8")
    assert sorted(re.findall(r"^::: buildingreduce\.(\w+)$", page, re.M)) == sorted(br.__all__)


def test_type_checkers_see_every_public_name():
    source = inspect.getsource(br)
    assert sorted(re.findall(r"import \(?\s*(\w+) as \1\b", source)) == sorted(br.__all__)
