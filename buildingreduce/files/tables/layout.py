"""Finding the table in a grid of cells: its header, its row of units and its rows of data."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest
from math import isclose

from buildingreduce.domain.errors import InputError, listed
from buildingreduce.files import limits
from buildingreduce.files.tables.asides import IsName, find_asides
from buildingreduce.files.tables.columns import PLAIN_FORM, Column, Headings, bracketed, missing
from buildingreduce.files.tables.findings import column_letter, quoted
from buildingreduce.files.tables.grid import Grid, too_many
from buildingreduce.files.tables.numerals import read_numeral
from buildingreduce.files.tables.table import Spelling, Table
from buildingreduce.files.units.reader import bare_unit, conversion, is_unit_of

_UNITS_LABEL = re.compile(r"(units?|text|name|id|einheit|unité|unidad)?:?")
_WHOLE = re.compile(r"-?[0-9]+")


def header_index(grid: Grid, headings: Headings) -> tuple[int, int]:
    """The first of the rows that name most columns, and its score."""
    scores = [headings.score(row) for row in grid.rows[: limits.MAX_ROWS_ABOVE_HEADER]]
    return (scores.index(max(scores)), max(scores)) if scores else (0, 0)


class Layout:
    """Where a table's columns and rows are. Making one fills in the `table`, except its cells."""

    def __init__(
        self, grid: Grid, headings: Headings, table: Table, is_name: IsName | None = None
    ) -> None:
        self.grid, self.table = grid, table
        widest = max(map(len, grid.rows), default=0)
        if widest > limits.MAX_COLUMNS:
            raise too_many(grid.label, limits.MAX_COLUMNS, "columns")
        if widest * len(grid.rows) > limits.MAX_CELLS:
            raise too_many(grid.label, limits.MAX_CELLS, "cells")
        top, score = header_index(grid, headings)
        if not score:
            raise _no_header(grid, headings.columns)
        self.header = [cell.strip() for cell in grid.rows[top]]
        self.rows, table.rows = grid.rows[top + 1 :], grid.numbers[top + 1 :]
        table.header_row = grid.numbers[top]
        self.is_plain = score >= PLAIN_FORM
        self.all_places = self._place_columns(headings)
        self.places = {c: place for c, place in self.all_places.items() if not c.on_demand}
        self.numeric = {c: place for c, place in self.places.items() if c.quantity}
        if not self.is_plain or not self.numeric:
            self.numeric = {c: place for c, place in self.all_places.items() if c.quantity}
        self._check_absent(headings)
        self._check_titles(top, headings)
        self._find_data(grid.rows[top], is_name)
        if grid.separator:
            self._check_lengths()
            self._check_swallowed_rows()
        self._check_unnamed_columns()
        table.spelling = self._spelling()

    def _place_columns(self, headings: Headings) -> dict[Column, int]:
        table = self.table
        matches = {i: m for i, text in enumerate(self.header) if (m := headings.match(text))}
        places: dict[Column, int] = {}
        for place, (column, _, rank) in sorted(matches.items(), key=lambda item: item[1].rank):
            if column not in places:
                # The plainest form has always been free to use a synonym for its own ends.
                if not (rank and self.is_plain):
                    places[column] = place
                    table.waiting |= {column.name: []} if column.on_demand else {}
                continue
            first = places[column]
            both = (
                f"{quoted(self.header[first])} and {quoted(self.header[place])} (columns "
                f"{column_letter(first)} and {column_letter(place)})"
            )
            if rank == matches[first].rank:
                text = f"{both} are both {column.name}. Delete or rename one of them."
                self._fault(column, f"{table.place([table.header_row])}: {text}")
            elif matches[first].rank:
                text = (
                    f"{both} could each be {column.name}, and the first is read. To read the "
                    f'other, head it "{column.name}".'
                )
                table.findings.warn("two-headings", f"{table.label}: {text}")
        places = dict(sorted(places.items(), key=lambda item: item[1]))
        for column, place in places.items():
            table.headings[column.name] = self.header[place]
            table.units[column.name] = matches[place].unit
        taken = set(places.values())
        table.unknown = [text for i, text in enumerate(self.header) if text and i not in taken]
        return places

    def _fault(self, column: Column, text: str) -> None:
        self.table.waiting.get(column.name, self.table.findings.problems).append(text)

    def _check_absent(self, headings: Headings) -> None:
        table = self.table
        present = {name for c in self.all_places for name in (c.name, c.instead_of)}
        absent = [c for c in headings.columns if c.name not in present and not c.user_named]
        for heading in table.unknown[:1000]:
            match = headings.match(heading)
            if match and match.column in self.all_places:
                continue  # it gave way to another heading of the same column
            meant = headings.near_miss(heading, absent)
            if meant in absent:
                table.near.setdefault(meant.name, heading)
            if meant and not meant.on_demand and not (meant.required and meant in absent):
                table.warn_of_heading(heading, meant.name)
        for column in headings.columns:
            if column.required and column not in self.places:
                table.header_fault(missing(column, table.near.get(column.name, "")))

    def _check_titles(self, top: int, headings: Headings) -> None:
        """Rows above the header are skipped, which must not lose data unnoticed."""
        table, data = self.table, []
        needed = max(sum(column.required or column.usual for column in headings.columns), 2)
        if not self.is_plain:
            needed = min(needed, max(len(self.all_places) - 1, 3))
        named = headings.own_columns if self.is_plain else headings.found_in
        for i, row in enumerate(self.grid.rows[:top]):
            cells = self._own_cells(row)
            if len(named(row)) >= needed:
                if i < top - 1:  # or else it is the upper half of one header
                    table.header_fault(
                        f"row {self.grid.numbers[i]} is a header too, with other columns. Put "
                        "all the rows under one header."
                    )
                    return
            elif all(cell for c, cell in cells.items() if c.required and not c.blanks) and (
                not self.numeric or any(read_numeral(cells[c]) for c in self.numeric)
            ):
                data.append(self.grid.numbers[i])
        if data and len(self.all_places) > 1:
            table.findings.warn(
                "above-header",
                f"{table.place(data)}: what stands above the header is not read, but this looks "
                f"like data. If it is, move it below row {table.header_row}.",
            )

    def _find_data(self, header: list[str], is_name: IsName | None) -> None:
        """Leave only the rows of data, and put them in `cells` by columns."""
        self._transpose()
        first = self.cells[0]
        if not self.grid.is_bare and "#" in "".join(first):
            lone = (i for i, row in enumerate(self.rows) if not "".join(row[1:]).strip())
            self._drop([i for i in lone if first[i][:2] == "# "])
        self._drop_copies(header)
        has_units = self._take_units_row()
        asides, sections = find_asides(
            self.table, self.rows, self.cells, self.places | self.numeric, is_name
        )
        self.table.sections = sections
        self._drop(asides)
        if 0 in asides and not has_units:
            self._take_units_row()

    def _transpose(self) -> None:
        self.cells: list[Sequence[str]] = list(zip_longest(*self.rows, fillvalue=""))
        self.cells += [("",) * len(self.rows)] * (len(self.header) - len(self.cells))

    def _drop(self, indices: Sequence[int]) -> None:
        if unwanted := set(indices):
            table = self.table
            kept = [i for i in range(len(self.rows)) if i not in unwanted]
            self.rows = [self.rows[i] for i in kept]
            table.rows = [table.rows[i] for i in kept]
            table.sections = table.sections and [table.sections[i] for i in kept]
            self._transpose()

    def _drop_copies(self, copied: list[str]) -> None:
        """The header and the row of units may be repeated at the top of each page."""
        if copied in self.rows:
            self._drop([i for i, row in enumerate(self.rows) if row == copied])

    def _own_cells(self, row: list[str]) -> dict[Column, str]:
        return {c: row[i].strip() if i < len(row) else "" for c, i in self.all_places.items()}

    def _take_units_row(self) -> bool:
        if not self.rows or not self.numeric:
            return False
        table, row = self.table, self.rows[0]
        spread = [
            row[source] if source < len(row) else ""
            for i in range(len(self.header))
            for source in [self.grid.spanned.get((table.rows[0], i), i)]
        ]
        # A heading that is merged over both rows stands in each.
        cells = {
            column: "" if cell == table.headings[column.name] else cell
            for column, cell in self._own_cells(spread).items()
        }
        units = {column: bare_unit(cell) for column, cell in cells.items() if column.quantity}
        if any(read_numeral(cells[c]) and not c.takes(units[c]) for c in self.numeric):
            return False
        labels = [bare_unit(cells[c]).casefold() for c in self.places if not c.quantity]
        unnamed = all(map(_UNITS_LABEL.fullmatch, labels)) and (
            any(cells[column] for column in self.numeric) or not any(labels)
        )
        if not unnamed and not any(column.takes(units[column]) for column in self.numeric):
            return False
        for column, unit in units.items():
            above = table.units[column.name]
            if (table.rows[0], self.all_places[column]) in self.grid.spanned:
                unit = unit if not above and column.takes(unit) else ""
            if above and unit and not _same_unit(above, unit, column):
                self._fault(
                    column,
                    f"{table.place(table.rows[:1], column.name)}: the unit {quoted(unit)} differs "
                    f"from {quoted(above)} in the heading above it. Delete the wrong one.",
                )
            table.units[column.name] = above or unit
        self._drop_copies(row)
        return True

    def _spelling(self) -> Spelling:
        grid, table = self.grid, self.table
        read = set(self.places.values())
        late = {
            *self.numeric.values(),
            *(i for c, i in self.all_places.items() if table.units[c.name]),
        }
        evidence = [
            self.cells[i]
            for i, heading in enumerate(self.header)
            if i not in read and (i in late or bracketed(heading))
        ]
        merged = {
            column.name: [i for i, row in enumerate(table.rows) if (row, place) in grid.merged]
            for column, place in (self.all_places.items() if grid.merged else ())
        }
        return Spelling(grid.separator, set(), evidence, merged, grid.formats_known)

    def _check_lengths(self) -> None:
        """A separator too many or too few moves values into the wrong columns."""
        lengths = Counter(map(len, self.rows))
        width = len(self.header)
        if set(lengths) <= {width}:
            return
        padded = min(lengths) > width and len(lengths) == 1  # a separator ends every row
        self.table.faults(
            (
                i
                for i, row in enumerate(self.rows)
                if len(row) > width
                and ("".join(row[width:]).strip() or (not padded and self._has_split_number(row)))
            ),
            "",
            lambda i: (
                f"{quoted(self.grid.separator.join(self.rows[i]))} has {len(self.rows[i])} "
                f"cells, but the header has {width}. Put quotes round a number or a name that "
                f"holds {quoted(self.grid.separator)}, or give every column a heading."
            ),
        )
        needed = max((place for c, place in self.numeric.items() if c.blanks), default=-1)
        self.table.warn(
            (i for i, row in enumerate(self.rows) if len(row) <= needed),
            "",
            "there are fewer cells than headings, so the last columns are read as empty. Check "
            "that no value is missing, and that the file is not cut short.",
            "short-row",
        )

    def _has_split_number(self, row: list[str]) -> bool:
        return self.grid.separator == "," and any(
            _WHOLE.fullmatch(row[place]) and row[place + 1][:1].isdigit()
            for place in self.numeric.values()
        )

    def _check_swallowed_rows(self) -> None:
        """Two stray quotes make one cell of all the rows between them."""
        if not self.grid.multiline:
            return
        # In a sentence, a space follows each comma.
        separator = re.compile(re.escape(self.grid.separator) + "(?! [^\\W\\d])")
        needed = max([*self.places.values(), 1])
        self.table.faults(
            (
                i
                for i, row in enumerate(self.rows)
                if any(
                    len(separator.findall(line)) >= needed
                    for cell in row
                    for line in re.split("[\r\n]", cell)[1:]
                )
            ),
            "",
            lambda _: (
                'a quote (") opens a cell that takes in the rows below it. Close the quote '
                "or delete it."
            ),
        )

    def _check_unnamed_columns(self) -> None:
        last = len(self.header) if self.grid.separator else len(self.cells)
        for place in range(min(self.all_places.values()), last):
            if place >= len(self.header) or not self.header[place]:
                self.table.warn(
                    (i for i, cell in enumerate(self.cells[place]) if cell.strip()),
                    column_letter(place),
                    "this column has no heading, so it is ignored. Give it one if it is needed.",
                    "unnamed-column",
                )


def _same_unit(one: str, other: str, column: Column) -> bool:
    for quantity in column.quantities:
        if is_unit_of(one, quantity) and is_unit_of(other, quantity):
            return all(map(isclose, conversion(one, quantity), conversion(other, quantity)))
    return one == other


def _no_header(grid: Grid, columns: Sequence[Column]) -> InputError:
    wanted = listed([column.name for column in columns if column.required or column.usual], most=8)
    if not grid.rows:
        return InputError(f"{grid.label} is empty. It needs a header with the columns {wanted}.")
    start = quoted((grid.separator or ", ").join(grid.rows[0]))
    return InputError(
        f"{grid.label} has no header that names the columns {wanted}; row {grid.numbers[0]} is "
        f"{start}. Add a header, with commas, semicolons or tabs between the columns."
    )
