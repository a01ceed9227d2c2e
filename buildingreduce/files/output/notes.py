"""Notes on what writing did to the files that were there, for whoever asked for the writing."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from buildingreduce.domain.notes import Note

_COLLECTED: ContextVar[list[Note] | None] = ContextVar("output_notes", default=None)


@contextmanager
def output_notes() -> Iterator[list[Note]]:
    """Collect the notes of all writing inside the block."""
    notes: list[Note] = []
    before = _COLLECTED.set(notes)
    try:
        yield notes
    finally:
        _COLLECTED.reset(before)


def tell(note: Note) -> None:
    notes = _COLLECTED.get()
    if notes is None:
        # The public writers return nothing that could carry a note, and have always logged these.
        logging.getLogger("buildingreduce").warning(note)
    else:
        notes.append(note)
