"""Settings for a whole process that make a command start and end sooner. The library sets none."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import LazyLoader, find_spec, module_from_spec

# SciPy touches every attribute of NumPy as it loads, and so imports these, which no command uses.
UNUSED_BY_SCIPY = ("f2py", "testing", "polynomial", "ctypeslib", "fft")
# Commands that load neither NumPy nor SciPy before they are done.
LIGHT_WORDS = {"--help", "--version", "example"}


@contextmanager
def quick_process(arguments: list[str]) -> Iterator[None]:
    """Run one command, with these words after the program's name, as the process's only work."""
    # At Python's own pace, collecting garbage takes a tenth of a large building's run.
    gc.set_threshold(500_000)
    if arguments and LIGHT_WORDS.isdisjoint(arguments):
        from buildingreduce.reduction.cores import MAY_FORK

        MAY_FORK.set(True)
        _defer_numpy_extras()
    try:
        yield
    finally:
        gc.freeze()  # or Python would search all objects for cycles as it exits


def _defer_numpy_extras() -> None:
    """Have those parts of NumPy load on first use."""
    import numpy as np

    for name in UNUSED_BY_SCIPY:
        spec = None if f"numpy.{name}" in sys.modules else find_spec(f"numpy.{name}")
        if spec and spec.loader:
            spec.loader = LazyLoader(spec.loader)
            sys.modules[spec.name] = module = module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(np, name, module)
