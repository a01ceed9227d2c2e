"""Turning a table's columns of numbers into SI values, with a message for each doubtful cell."""

import re
from collections import defaultdict

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.files.tables.columns import Column
from buildingreduce.files.tables.findings import quoted
from buildingreduce.files.tables.grid import SheetDate, Uncalculated
from buildingreduce.files.tables.layout import Layout
from buildingreduce.files.tables.numerals import OTHER_MARK, NumberColumn, read_numbers
from buildingreduce.files.tables.table import Table
from buildingreduce.files.units.quantities import Quantity
from buildingreduce.files.units.reader import UnitError, bare_unit, conversion

# In SI. Products and reciprocals of values within these never overflow.
SMALLEST, LARGEST = 1e-30, 1e30

_RATING = re.compile(r"(RSI|R|U)[-\s=]*([0-9][0-9.,]*)", re.IGNORECASE)


def read_quantities(table: Table, layout: Layout) -> None:
    """Fill in `table.numbers` from `table.text`."""
    typed = not layout.grid.separator
    read = {column: read_numbers(table.text[column.name], typed=typed) for column in layout.numeric}
    marks = set().union(*(numbers.marks for numbers in read.values()))
    if len(marks) > 1:
        table.findings.warnings.append(
            f"{table.label} has both decimal points and decimal commas. Check that no comma or "
            "point is a slip, and use one kind throughout."
        )
    if not marks and any(numbers.unsure for numbers in read.values()):
        for cells in layout.other_quantities():
            marks |= read_numbers(cells, typed=typed).marks
    for column, numbers in read.items():
        _report_unreadable(table, column, numbers)
        _settle_marks(table, column, numbers, marks, layout.grid.separator)
        if column.quantity:
            values = _in_si(table, column.name, column.quantity, numbers)
            table.numbers[column.name] = _within_range(table, column, values)
        place = layout.numeric[column]
        if layout.grid.merged:
            table.warn(
                (i for i, row in enumerate(table.rows) if (row, place) in layout.grid.merged),
                column.name,
                "a merged cell's whole value is used in each of its rows. Unmerge it if the rows "
                "are meant to share the value.",
            )
    table.findings.decimal_marks |= marks


def _or_blank(column: Column) -> str:
    return f", or leave the cell empty for {column.blank_means}" if column.blank_means else ""


def _report_unreadable(table: Table, column: Column, numbers: NumberColumn) -> None:
    def message(i: int) -> str:
        cell = table.text[column.name][i]
        if isinstance(cell, SheetDate):
            return f"{quoted(cell)} is a date. Format the cell as a number, and type it again."
        if rating := _RATING.fullmatch(cell):
            ip, si = ("h·ft²·°F/Btu", "m²·K/W")
            if rating[1].upper() == "U":
                ip, si = ("Btu/(h·ft²·°F)", "W/(m²·K)")
            return (
                f"{quoted(cell)} has no unit, and its inch-pound and SI meanings are 5.7 times "
                f'apart. Write "{rating[2]} {ip}" or "{rating[2]} {si}".'
            )
        return f"{quoted(cell)} is not a number. Write one such as 12.5{_or_blank(column)}."

    cells = table.text[column.name]
    faulty = (i for i in numbers.unreadable if not isinstance(cells[i], Uncalculated))
    table.faults(faulty, column.name, message)


def _settle_marks(
    table: Table, column: Column, numbers: NumberColumn, marks: set[str], separator: str
) -> None:
    """Read each 1,500 and 1.500 as the file's other numbers show, or else refuse it."""
    # A point is the decimal mark unless the separator or another table gives cause for doubt.
    elsewhere = table.findings.decimal_marks
    usual = elsewhere == {"."} or (separator == "," and elsewhere != {","})
    ambiguous = []
    for i, mark in numbers.unsure.items():
        if marks == {OTHER_MARK[mark]}:
            numbers.values[i] = round(numbers.values[i] * 1000)
        elif marks != {mark} and not (mark == "." and usual and not marks):
            ambiguous.append(i)

    def message(i: int) -> str:
        value, mark = numbers.values[i], numbers.unsure[i]
        cause = "both are in use in this file" if marks else "no other number in this file shows"
        return (
            f"{quoted(table.text[column.name][i])} is ambiguous: the "
            f"{'comma' if mark == ',' else 'point'} may mark thousands or decimals, and {cause}"
            f"{'' if marks else ' which'}. Write {value * 1000:.0f} or "
            f"{f'{value:.4f}'.replace('.', mark)}."
        )

    table.faults(ambiguous, column.name, message)
    if separator == "," and marks == {","}:
        table.warn(
            (i for i, mark in numbers.unsure.items() if mark == "."),
            column.name,
            "the point is read as a mark of thousands, since this file has decimal commas. If it "
            "is a decimal point, write a comma.",
        )
    numbers.values[ambiguous] = np.nan


def _in_si(table: Table, name: str, quantity: Quantity, numbers: NumberColumn) -> FloatArray:
    values = np.full(len(table), np.nan)
    by_unit = defaultdict(list)
    for i, unit in numbers.units.items():
        by_unit[bare_unit(unit)].append(i)
    bare = ~np.isnan(numbers.values)
    bare[list(numbers.units)] = False
    unit = table.units[name]
    if not unit and quantity.si and bare.any():
        indices = np.flatnonzero(bare)
        examples = dict.fromkeys(f'"{quantity.header(name, units)}"' for units in ("si", "ip"))
        table.shared_fault(
            indices,
            name,
            f"{quoted(table.text[name][indices[0]])} has no unit. Put the unit in the heading, as "
            f"in {' or '.join(examples)}, or in the cell.",
        )
    elif bare.any():
        try:
            values[bare] = _converted(numbers.values[bare], unit, quantity)
        except UnitError as error:
            table.findings.problems.append(f"{table.place([table.header_row], name)}: {error}")
    wrong: dict[int, UnitError] = {}
    for unit, rows in by_unit.items():
        try:
            values[rows] = _converted(numbers.values[rows], unit, quantity)
        except UnitError as error:
            wrong |= dict.fromkeys(rows, error)
    table.faults(sorted(wrong), name, lambda i: f"in {quoted(table.text[name][i])}, {wrong[i]}")
    return values


def _converted(values: FloatArray, unit: str, quantity: Quantity) -> FloatArray:
    scale, zero = conversion(unit, quantity)
    with np.errstate(over="ignore"):
        return (values - zero) * scale


def _within_range(table: Table, column: Column, values: FloatArray) -> FloatArray:
    checks = [(np.abs(values) > LARGEST, "is too large. Check the number and its unit")]
    if column.sign != "any":
        least = "above zero" if column.sign == "positive" else "of zero or more"
        mend = f"Write a number {least}{_or_blank(column)}"
        checks.append(((values < 0) & (values >= -LARGEST), f"is negative. {mend}"))
    if column.sign == "positive":
        checks.append((values == 0, f"is zero. {mend}"))
        tiny = (values > 0) & (values < SMALLEST)
        checks.append((tiny, "is too small. Check the number and its unit"))
    cells = table.text[column.name]
    for faulty, text in checks:
        _refuse(table, column.name, np.flatnonzero(faulty).tolist(), cells, text)
        values[faulty] = np.nan
    return values


def _refuse(table: Table, name: str, indices: list[int], cells: list[str], text: str) -> None:
    table.faults(indices, name, lambda i: f"{quoted(cells[i])} {text}.")
