"""The list of what an import skipped, could not model, filled in or assumed."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, get_args

from buildingreduce.domain.errors import listed
from buildingreduce.domain.notes import Note

Action = Literal["filled in", "assumed", "not modelled", "skipped"]


@dataclass(init=False, repr=False, eq=False)
class ImportNote(Note):
    """One thing that the floorplan does not take straight from the file, and where it applies.

    Attributes
    ----------
    action : {"filled in", "assumed", "not modelled", "skipped"}
    what : str
    names : tuple of str
        Every zone, surface or other object that it applies to.
    """

    action: Action
    what: str
    names: tuple[str, ...]

    def __new__(
        cls, action: Action, what: str, names: Iterable[str], code: str = "", warning: bool = False
    ) -> "ImportNote":
        names = tuple(names)
        note = str.__new__(cls, f"{action.capitalize()}: {what} ({listed(names, 3)}).")
        code = code or action.replace(" ", "-")
        vars(note).update(action=action, what=what, names=names, code=code, warning=warning)
        return note

    def __getnewargs__(self) -> tuple[Action, str, tuple[str, ...]]:  # type: ignore[override]
        return self.action, self.what, self.names


class Notes:
    """Gathers names under each remark, each name once."""

    def __init__(self) -> None:
        self._names: dict[tuple[Action, str, str, bool], dict[str, None]] = {}

    def add(
        self, action: Action, what: str, *names: str, code: str = "", warning: bool = False
    ) -> None:
        """With no `code`, the action is the code. `warning` says that the model may be wrong."""
        if names:
            self._names.setdefault((action, what, code, warning), {}).update(dict.fromkeys(names))

    def extend(self, other: "Notes") -> None:
        for (action, what, code, warning), names in other._names.items():
            self.add(action, what, *names, code=code, warning=warning)

    def gathered(self) -> tuple[ImportNote, ...]:
        """The notes, with those that most need checking first."""
        notes = (
            ImportNote(action, what, names, code, warning)
            for (action, what, code, warning), names in self._names.items()
        )
        return tuple(sorted(notes, key=lambda n: (get_args(Action).index(n.action), not n.warning)))
