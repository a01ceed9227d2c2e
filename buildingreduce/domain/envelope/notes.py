"""The list of what an import skipped, could not model, filled in or assumed."""

from dataclasses import dataclass
from typing import Literal, get_args

Action = Literal["filled in", "assumed", "not modelled", "skipped"]


@dataclass(frozen=True)
class Note:
    """One thing that the floorplan does not take straight from the file, and where it applies."""

    action: Action
    what: str
    names: tuple[str, ...]


class Notes:
    """Gathers names under each remark, each name once."""

    def __init__(self) -> None:
        self._names: dict[tuple[Action, str], dict[str, None]] = {}

    def add(self, action: Action, what: str, *names: str) -> None:
        if names:
            self._names.setdefault((action, what), {}).update(dict.fromkeys(names))

    def extend(self, other: "Notes") -> None:
        for note in other.gathered():
            self.add(note.action, note.what, *note.names)

    def gathered(self) -> tuple[Note, ...]:
        """The notes, with those that most need checking first."""
        notes = (Note(action, what, tuple(names)) for (action, what), names in self._names.items())
        return tuple(sorted(notes, key=lambda note: get_args(Action).index(note.action)))
