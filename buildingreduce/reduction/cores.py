"""Running independent jobs on a second core, with the same results as on one."""

import os
import pickle
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from contextvars import ContextVar
from typing import TypeVar

Result = TypeVar("Result")

# A library must not fork its caller's process, so only the command line sets this.
MAY_FORK = ContextVar("may_fork", default=False)


def side_by_side(jobs: Sequence[Callable[[], Result]]) -> Iterator[Result]:
    """Each job's result in turn. Where it can, a forked process works ahead on the last job.

    That job must change nothing but its result. If the process fails, the job runs here.
    Closing the iterator early ends the process.
    """
    spare = sys.platform == "linux" and len(os.sched_getaffinity(0)) > 1
    helper = _forked(jobs[-1]) if spare and len(jobs) > 1 and MAY_FORK.get() else None
    if helper is None:
        yield from (job() for job in jobs)
        return
    process, pipe = helper
    try:
        with os.fdopen(pipe, "rb") as answer:
            yield from (job() for job in jobs[:-1])
            try:
                result = pickle.load(answer)
            except (EOFError, pickle.UnpicklingError):
                result = jobs[-1]()
        yield result
    finally:
        with suppress(ProcessLookupError, ChildProcessError):  # if SIGCHLD is ignored
            os.kill(process, signal.SIGKILL)
            os.waitpid(process, 0)


def _forked(job: Callable[[], object]) -> tuple[int, int] | None:
    """The process that runs the job, and the pipe that its pickled result comes down."""
    reading, writing = os.pipe()
    try:
        # Python warns of the progress bar's thread, whose locks the job never takes.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            process = os.fork()
    except OSError:
        os.close(reading)
        os.close(writing)
        return None
    if process:
        os.close(writing)
        return process, reading
    try:
        os.close(reading)
        with os.fdopen(writing, "wb") as answer:
            pickle.dump(job(), answer)
    finally:
        os._exit(0)
