"""Matching a name as someone typed it to the name that the floorplan gives."""

import unicodedata
from collections.abc import Callable, Sequence
from functools import cached_property


def tidy(name: str) -> str:
    """The name with stray spaces gone, in one Unicode form."""
    return " ".join(unicodedata.normalize("NFC", name).split())


def folded(name: str) -> str:
    """The tidy name with letter case gone too."""
    return tidy(name).casefold()


class NameIndex:
    """Finds a name exactly, or else despite spaces, Unicode form and case if just one matches."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self.exact = {name: i for i, name in enumerate(names)}

    @cached_property
    def _loose(self) -> list[tuple[Callable[[str], str], dict[str, list[int]]]]:
        tables: list[tuple[Callable[[str], str], dict[str, list[int]]]] = [(tidy, {}), (folded, {})]
        for key, table in tables:
            for i, name in enumerate(self.names):
                table.setdefault(key(name), []).append(i)
        return tables

    def matches(self, name: str) -> list[int]:
        """The closest matches: none, one, or several where the name is ambiguous."""
        if name in self.exact:
            return [self.exact[name]]
        return next((table[key(name)] for key, table in self._loose if key(name) in table), [])

    def find(self, name: str) -> int | None:
        matches = self.matches(name)
        return matches[0] if len(matches) == 1 else None


def claim(stem: str, taken: set[str]) -> str:
    """The first of "Hall", "Hall (2)", "Hall (3)" that is not in `taken`, which it then joins.

    `taken` holds folded names.
    """
    name, copy = stem, 1
    while folded(name) in taken:
        copy += 1
        name = f"{stem} ({copy})"
    taken.add(folded(name))
    return name
