"""Finding the table in a grid of cells: its header, its row of units and its rows of data."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest
from math import isclose

from buildingreduce.domain.errors import InputError, listed
from buildingreduce.files import limits
from buildingreduce.files.tables.columns import Column, Headings, bracketed
from buildingreduce.files.tables.findings import column_letter, quoted
from buildingreduce.files.tables.grid import Grid, too_many
from buildingreduce.files.tables.numerals import read_numeral
from buildingreduce.files.tables.table import Table
from buildingreduce.files.units.reader import bare_unit, conversion, is_unit_of

_TOTAL = re.compile(r"(grand )?(totals?|totale|totaal|sum|summe|suma|gesamt|итого|合計|合计):?")
_UNITS_LABEL = re.compile(r"(units?|text|name|id|einheit|unité|unidad)?:?")
_WHOLE = re.compile(r"-?[0-9]+")


def header_index(grid: Grid, headings: Headings) -> tuple[int, int]:
    """The first of the rows that name most columns, and how many it names."""
    scores = [headings.score(row) for row in grid.rows[: limits.MAX_ROWS_ABOVE_HEADER]]
    return (scores.index(max(scores)), max(scores)) if scores else (0, 0)


class Layout:
    """Where a table's columns and rows are. Making one fills in the `table`, except its cells."""

    def __init__(self, grid: Grid, headings: Headings, table: Table) -> None:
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
        self.places: dict[Column, int] = {}
        self._place_columns(headings)
        self.numeric = {c: place for c, place in self.places.items() if c.quantity}
        self._check_titles(top, headings)
        self._drop_asides(grid.rows[top])
        self._take_units_row()
        self._drop_totals()
        if grid.separator:
            self._check_lengths()
            self._check_swallowed_rows()
        self.cells: list[Sequence[str]] = list(zip_longest(*self.rows, fillvalue=""))
        self.cells += [("",) * len(self.rows)] * (len(self.header) - len(self.cells))
        self._check_unnamed_columns()

    def other_quantities(self) -> list[Sequence[str]]:
        """The columns that are not read, but have a unit and so show how numbers are written."""
        unread = set(range(len(self.header))) - set(self.places.values())
        return [self.cells[i] for i in sorted(unread) if bracketed(self.header[i])]

    def _header_fault(self, message: str) -> None:
        self.table.findings.problems.append(
            f"{self.table.place([self.table.header_row])}: {message}"
        )

    def _place_columns(self, headings: Headings) -> None:
        table = self.table
        for place, heading in enumerate(self.header):
            column, unit = headings.match(heading) or (None, "")
            if column is None:
                table.unknown += [heading] if heading else []
            elif column in self.places:
                self._header_fault(
                    f"{quoted(table.headings[column.name])} and {quoted(heading)} (columns "
                    f"{column_letter(self.places[column])} and {column_letter(place)}) are both "
                    f"{column.name}. Delete or rename one of them."
                )
            else:
                self.places[column] = place
                table.headings[column.name], table.units[column.name] = heading, unit
        absent = [c for c in headings.columns if c not in self.places and not c.user_named]
        misses = {h: headings.near_miss(h, absent) for h in table.unknown[:1000]}
        for column in headings.columns:
            if column.required and column not in self.places:
                self._header_fault(_missing(column, [h for h in misses if misses[h] is column]))
        for heading, meant in misses.items():
            if meant and not (meant.required and meant in absent):
                table.findings.warnings.append(
                    f"{table.place([table.header_row])}: the column {quoted(heading)} is not "
                    f'known, so it is ignored. Did you mean "{meant.name}"?'
                )

    def _check_titles(self, top: int, headings: Headings) -> None:
        """Rows above the header are skipped, which must not lose data unnoticed."""
        table, data = self.table, []
        needed = max(sum(column.required for column in headings.columns), 2)
        for i, row in enumerate(self.grid.rows[:top]):
            cells = self._own_cells(row)
            if headings.score(row) >= needed:
                if i < top - 1:  # or else it is the upper half of one header
                    self._header_fault(
                        f"row {self.grid.numbers[i]} is a header too, with other columns. Put "
                        "all the rows under one header."
                    )
                    return
            elif all(cell for c, cell in cells.items() if c.required and not c.blanks) and (
                not self.numeric or any(read_numeral(cells[c]) for c in self.numeric)
            ):
                data.append(self.grid.numbers[i])
        if data and len(self.places) > 1:
            table.findings.warnings.append(
                f"{table.place(data)}: what stands above the header is not read, but this looks "
                f"like data. If it is, move it below row {table.header_row}."
            )

    def _drop(self, indices: Sequence[int]) -> None:
        if unwanted := set(indices):
            kept = [i for i in range(len(self.rows)) if i not in unwanted]
            self.rows = [self.rows[i] for i in kept]
            self.table.rows = [self.table.rows[i] for i in kept]

    def _drop_asides(self, header: list[str]) -> None:
        """Comments, and the header where it is repeated at the top of each page."""
        self._drop(
            [
                i
                for i, row in enumerate(self.rows)
                if row == header or (row[0][:2] == "# " and not "".join(row[1:]).strip())
            ]
        )

    def _own_cells(self, row: list[str]) -> dict[Column, str]:
        return {c: row[i].strip() if i < len(row) else "" for c, i in self.places.items()}

    def _take_units_row(self) -> None:
        if not self.rows or not self.numeric:
            return
        # A heading that is merged over both rows stands in each.
        cells = {
            column: "" if cell == self.header[self.places[column]] else cell
            for column, cell in self._own_cells(self.rows[0]).items()
        }
        if any(read_numeral(cells[column]) for column in self.numeric):
            return
        units = {column: bare_unit(cells[column]) for column in self.numeric}
        labels = [bare_unit(cell).casefold() for c, cell in cells.items() if not c.quantity]
        unnamed = all(map(_UNITS_LABEL.fullmatch, labels)) and (
            any(cells[column] for column in self.numeric) or not any(labels)
        )
        if not unnamed and not any(
            c.quantity and is_unit_of(u, c.quantity) for c, u in units.items()
        ):
            return
        for column, unit in units.items():
            above = self.table.units[column.name]
            if above and unit and not _same_unit(above, unit, column):
                self.table.fault(
                    0,
                    column.name,
                    f"the unit {quoted(unit)} differs from {quoted(above)} in the heading above "
                    "it. Delete the wrong one.",
                )
            self.table.units[column.name] = above or unit
        self._drop([0])

    def _drop_totals(self) -> None:
        """A last row that is called Total, and holds the sum of a column or no number at all."""
        if len(self.rows) < 3:
            return
        last = self._own_cells(self.rows[-1])
        title = next(cell.strip() for cell in self.rows[-1] if cell.strip())
        names = [
            cell
            for column, cell in last.items()
            if cell and column.required and not column.quantity
        ]
        if not _TOTAL.fullmatch(title.casefold()) or names not in ([], [title]):
            return
        sums = []
        for column, place in self.numeric.items():
            if total := read_numeral(last[column]):
                above = (read_numeral(r[place].strip()) for r in self.rows[:-1] if place < len(r))
                added = sum(numeral.value for numeral in above if numeral)
                # Marks of thousands are not settled yet, so the sum may be a thousand times off.
                sums += [isclose(total.value, added * f, rel_tol=0.005) for f in (1, 1e3, 1e-3)]
        if any(sums) or not sums:
            index = len(self.rows) - 1
            self.table.warn([index], "", f"{quoted(title)} is a row of totals, so it is left out.")
            self._drop([index])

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
        needed = max(*self.places.values(), 1)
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
        for place in range(min(self.places.values()), last):
            if place >= len(self.header) or not self.header[place]:
                self.table.warn(
                    (i for i, cell in enumerate(self.cells[place]) if cell.strip()),
                    column_letter(place),
                    "this column has no heading, so it is ignored. Give it one if it is needed.",
                )


def _same_unit(one: str, other: str, column: Column) -> bool:
    quantity = column.quantity
    if quantity and is_unit_of(one, quantity) and is_unit_of(other, quantity):
        return all(map(isclose, conversion(one, quantity), conversion(other, quantity)))
    return one == other


def _missing(column: Column, near: Sequence[str]) -> str:
    heading = column.quantity.header(column.name) if column.quantity else column.name
    if near:
        return (
            f'there is no column "{column.name}". Did you mean it by {quoted(near[0])}? '
            "Then rename that column."
        )
    blank = f" Its cells may be empty, for {column.blank_means}." if column.blank_means else ""
    return f'there is no column "{column.name}". Add one headed "{heading}".{blank}'


def _no_header(grid: Grid, columns: Sequence[Column]) -> InputError:
    wanted = listed([column.name for column in columns if column.required], most=8)
    if not grid.rows:
        return InputError(f"{grid.label} is empty. It needs a header with the columns {wanted}.")
    start = quoted((grid.separator or ", ").join(grid.rows[0]))
    return InputError(
        f"{grid.label} has no header that names the columns {wanted}; row {grid.numbers[0]} is "
        f"{start}. Add a header, with commas, semicolons or tabs between the columns."
    )
