"""Printing: users' text is never read as markup or as a terminal's control codes."""

import re
import time
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from buildingreduce.domain.progress import Progress

CONTROL_CODES = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
QUIET_SECONDS = 0.5  # work that ends sooner shows no bar


def plain(text: str, style: str = "") -> Text:
    return Text(CONTROL_CODES.sub(lambda code: ascii(code[0])[1:-1], text), style=style)


def say(text: str = "", style: str = "") -> None:
    Console().print(plain(text, style), soft_wrap=True)


def warn(text: str) -> None:
    Console(stderr=True).print(plain("Warning: ", "yellow") + plain(text), soft_wrap=True)


def complain(text: str) -> None:
    Console(stderr=True).print(plain("Error: ", "bold red") + plain(text), soft_wrap=True)


def show_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], numeric: Sequence[int] = ()
) -> None:
    """Print a table whose `numeric` columns stand to the right."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for column, title in enumerate(header):
        table.add_column(
            plain(title), justify="right" if column in numeric else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*map(plain, row))
    Console().print(table)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on standard error that appears once work has taken a while, and then goes away.

    Python warnings raised meanwhile would break into it, so they are printed after it.
    """
    from rich import progress

    console = Console(stderr=True)
    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
        console=console,
        transient=True,
    )
    task, start = bar.add_task("", total=1.0001), time.monotonic()

    def advance(stage: str, fraction: float) -> None:
        bar.update(task, description=stage, completed=fraction)
        if console.is_terminal and time.monotonic() - start > QUIET_SECONDS:
            bar.start()

    with warnings.catch_warnings(record=True) as caught:
        try:
            yield advance
        finally:
            if bar.live.is_started:
                bar.stop()
    for warning in caught:
        warn(str(warning.message))
