"""Printing: users' text is never read as markup or as a terminal's control codes.

Lines are printed directly. rich loads only for a terminal, or for a table that needs wrapping,
since loading it takes a while.
"""

import os
import re
import sys
import time
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TextIO

from buildingreduce.domain.progress import Progress, silent

CONTROL_CODES = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
QUIET_SECONDS = 0.7  # work that ends sooner shows no bar
NARROWEST_TERMINAL = 80  # columns
GAP = "   "  # between a table's columns


def plain(text: str) -> str:
    return CONTROL_CODES.sub(lambda code: ascii(code[0])[1:-1], text)


def say(text: str = "", style: str = "") -> None:
    _print(sys.stdout, (text, style))


def warn(text: str) -> None:
    _print(sys.stderr, ("Warning: ", "yellow"), (text, ""))


def complain(text: str) -> None:
    _print(sys.stderr, ("Error: ", "bold red"), (text, ""))


def _is_terminal(stream: TextIO) -> bool:
    return stream.isatty() or "FORCE_COLOR" in os.environ


def _print(stream: TextIO, *parts: tuple[str, str]) -> None:
    """One line of texts, each with its style."""
    if not _is_terminal(stream):
        print("".join(plain(text) for text, _ in parts), file=stream, flush=True)
        return
    from rich.console import Console
    from rich.text import Text

    line = Text.assemble(*((plain(text), style) for text, style in parts))
    Console(stderr=stream is sys.stderr).print(line, soft_wrap=True)


def show_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], numeric: Sequence[int] = ()
) -> None:
    """Print a table whose `numeric` columns stand to the right."""
    titles, *body = cells = [[plain(text) for text in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    width = sum(widths) + len(GAP) * (len(widths) - 1)
    simple = all(text.isascii() and text.isprintable() for row in cells for text in row)
    redirected = not _is_terminal(sys.stdout) and str(sys.stdout.encoding).lower() == "utf-8"
    if simple and redirected and width < NARROWEST_TERMINAL - 1:
        pads = [str.rjust if column in numeric else str.ljust for column in range(len(widths))]
        top, *lines = (
            GAP.join(pad(text, n) for pad, text, n in zip(pads, row, widths, strict=True)).rstrip()
            for row in cells
        )
        say("\n".join(["", *(f" {line}" for line in (top, "─" * width, *lines)), ""]))
        return
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for column, title in enumerate(titles):
        justify = "right" if column in numeric else "left"
        table.add_column(Text(title), justify=justify, overflow="fold")  # type: ignore[arg-type]
    for row in body:
        table.add_row(*map(Text, row))
    Console().print(table)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on standard error that appears once work has taken a while, and then goes away.

    Python warnings raised meanwhile would break into it, so they are printed after it.
    """
    start, shown = time.monotonic(), list[Progress]()

    def advance(stage: str, fraction: float) -> None:
        if not shown and time.monotonic() - start > QUIET_SECONDS:
            shown.append(stack.enter_context(_bar()))
        if shown:
            shown[0](stage, fraction)

    with warnings.catch_warnings(record=True) as caught, ExitStack() as stack:
        yield advance if _is_terminal(sys.stderr) else silent
    for warning in caught:
        warn(str(warning.message))


@contextmanager
def _bar() -> Iterator[Progress]:
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
    ) as bar:
        task = bar.add_task("", total=1.0001)
        yield lambda stage, fraction: bar.update(task, description=stage, completed=fraction)
