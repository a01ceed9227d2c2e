"""Turning a table's columns of numbers into SI values, with a message for each doubtful cell."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from buildingreduce.domain.arrays import BoolArray, FloatArray, IntArray
from buildingreduce.files.tables.columns import Column
from buildingreduce.files.tables.findings import Findings, quoted
from buildingreduce.files.tables.grid import SheetDate, Uncalculated
from buildingreduce.files.tables.numerals import OTHER_MARK, NumberColumn, read_numbers
from buildingreduce.files.tables.table import Table
from buildingreduce.files.units.quantities import CONDUCTANCE, U_VALUE
from buildingreduce.files.units.reader import UnitError, bare_unit, conversion, is_unit_of

# In SI. Products and reciprocals of values within these never overflow.
SMALLEST, LARGEST = 1e-30, 1e30

NOTHING = frozenset(("-", "–", "—", "n/a", "N/A"))  # as a schedule marks what does not apply
_FORMULA_ERROR = re.compile(r"#[A-Z/0]+[!?]|Err:\d+")
_RATING = re.compile(r"(RSI|R|U)[-\s=]*([0-9][0-9.,]*)", re.IGNORECASE)


def read_quantities(table: Table, columns: Sequence[Column]) -> None:
    """Fill in `table.numbers` from `table.text`."""
    spelling = table.spelling
    typed = not spelling.separator
    read = {column: read_numbers(table.text[column.name], typed=typed) for column in columns}
    marks = spelling.marks.union(*(numbers.marks for numbers in read.values()))
    if len(marks) > 1 and len(spelling.marks) < 2:
        table.findings.warn(
            "mixed-decimal-marks",
            f"{table.label} has both decimal points and decimal commas. Check that no comma or "
            "point is a slip, and use one kind throughout.",
        )
    if not marks and any(numbers.unsure for numbers in read.values()):
        for cells in spelling.evidence:
            marks |= read_numbers(cells, typed=typed).marks
    for column, numbers in read.items():
        _report_unreadable(table, column, numbers)
        _settle_marks(table, column, numbers, marks, spelling.separator)
        values, table.kinds[column.name] = _in_si(table, column, numbers)
        table.numbers[column.name] = _within_range(table, column, values)
        table.warn(
            (i for i in spelling.merged.get(column.name, ()) if table.text[column.name][i]),
            column.name,
            "a merged cell's whole value is used in each of its rows. Unmerge it if the rows "
            "are meant to share the value.",
            "merged-cell",
        )
    table.spelling = replace(spelling, marks=marks)
    table.findings.decimal_marks |= marks


def read_on_demand(table: Table, column: Column, rows: BoolArray, *, strict: bool = True) -> None:
    """Read these rows of a column that has waited. Its other cells are empty from then on.

    Unless `strict`, a faulty column earns a warning and stays unread, as it always has.
    """
    name = column.name
    if name not in table.waiting or not rows.any():
        table.text[name] = [""] * len(table)
        return
    cells = zip(table.text[name], rows.tolist(), strict=True)
    table.text[name] = [cell if wanted and cell not in NOTHING else "" for cell, wanted in cells]
    found = Findings(list(table.waiting[name]), decimal_marks=set(table.findings.decimal_marks))
    trial = replace(table, findings=found)
    report_uncalculated(trial, name)
    if column.quantity:
        read_quantities(trial, [column])
    if found.problems and not strict:
        text = (
            f"{found.problems[0]} Until then, the column {quoted(table.headings[name])} is ignored."
        )
        table.findings.warn("column-passed-over", text, [name])
        table.text[name], table.numbers[name] = [""] * len(table), np.full(len(table), np.nan)
        return
    del table.waiting[name]
    table.spelling = trial.spelling
    table.findings.problems += found.problems
    table.findings.warnings += found.warnings
    table.findings.decimal_marks |= found.decimal_marks


def report_uncalculated(table: Table, name: str) -> None:
    cells = table.text[name]
    if not table.spelling.separator:
        table.faults(
            (i for i, cell in enumerate(cells) if isinstance(cell, Uncalculated)),
            name,
            lambda i: (
                f"the formula {quoted(cells[i])} was saved without its result. Open the "
                "workbook in a spreadsheet and save it again."
            ),
        )


def _or_blank(column: Column) -> str:
    return f", or leave the cell empty for {column.blank_means}" if column.blank_means else ""


def _report_unreadable(table: Table, column: Column, numbers: NumberColumn) -> None:
    def message(i: int) -> str:
        cell = table.text[column.name][i]
        if isinstance(cell, SheetDate):
            return f"{quoted(cell)} is a date. Format the cell as a number, and type it again."
        if _FORMULA_ERROR.fullmatch(cell):
            return f"{quoted(cell)} is not a number, but a formula's error. Mend the formula."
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
            "point-as-thousands",
        )
    numbers.values[ambiguous] = np.nan


def _in_si(table: Table, column: Column, numbers: NumberColumn) -> tuple[FloatArray, IntArray]:
    """The values, and which of the column's quantities each is."""
    name, quantity = column.name, column.quantities[0]
    values, kinds = np.full(len(table), np.nan), np.zeros(len(table), np.intp)

    def convert(rows: BoolArray | list[int], unit: str) -> None:
        kind = next((k for k, q in enumerate(column.quantities) if is_unit_of(unit, q)), 0)
        scale, zero = conversion(unit, column.quantities[kind])
        with np.errstate(over="ignore"):
            values[rows], kinds[rows] = (numbers.values[rows] - zero) * scale, kind

    by_unit = defaultdict(list)
    for i, unit in numbers.units.items():
        by_unit[bare_unit(unit)].append(i)
    bare = ~np.isnan(numbers.values)
    bare[list(numbers.units)] = False
    unit = _heading_unit(table, name, numbers.values[bare])
    if not unit and quantity.si and bare.any():
        indices = np.flatnonzero(bare)
        heading = table.headings[name] if column.on_demand else name
        examples = dict.fromkeys(f'"{quantity.header(heading, units)}"' for units in ("si", "ip"))
        table.shared_fault(
            indices,
            name,
            f"{quoted(table.text[name][indices[0]])} has no unit. Put the unit of your numbers in "
            f"the heading, as in {' or '.join(examples)}, or in the cell.",
        )
    elif bare.any():
        try:
            convert(bare, unit)
        except UnitError as error:
            table.findings.problems.append(
                f"{table.place([table.header_row], name)}: {error}{_other_column(column, unit)}"
            )
    wrong: dict[int, str] = {}
    for unit, rows in by_unit.items():
        try:
            convert(rows, unit)
        except UnitError as error:
            wrong |= dict.fromkeys(rows, f"{error}{_other_column(column, unit)}")
    table.faults(sorted(wrong), name, lambda i: f"in {quoted(table.text[name][i])}, {wrong[i]}")
    return values, kinds


def _heading_unit(table: Table, name: str, values: FloatArray) -> str:
    """A cell that shows 50% holds 0.5, and not every workbook's reader tells how it is shown."""
    unit = table.units[name]
    if unit == "%" and not table.spelling.formats_known and 0 < values.max(initial=0) <= 1:
        table.findings.warn(
            "percent-format",
            f"{table.place([table.header_row], name)}: no value is above 1, so the cells are taken "
            "to show percentages, with 0.5 as 50%. If they do not, save the workbook as .xlsx.",
        )
        return ""
    return unit


def _other_column(column: Column, unit: str) -> str:
    """Changing only the unit would turn right numbers under a wrong name into a wrong model."""
    fitting = (name for name, quantity in column.mistaken_for if is_unit_of(unit, quantity))
    name = next(fitting, "")
    return f' Or, if that unit is right, the values belong under "{name} [{unit}]".' if name else ""


def _within_range(table: Table, column: Column, values: FloatArray) -> FloatArray:
    checks = [(np.abs(values) > LARGEST, "is too large. Check the number and its unit")]
    if column.sign != "any":
        least = "above zero" if column.sign == "positive" else "of zero or more"
        mend = f"Write a number {least}{_or_blank(column)}"
        checks.append(((values < 0) & (values >= -LARGEST), f"is negative. {mend}"))
    if column.sign == "positive":
        # Where a column may hold either, a conductance of zero is no path, and so no fault.
        open_paths = [k for k, q in enumerate(column.quantities) if q in (CONDUCTANCE, U_VALUE)]
        exempt = np.isin(table.kinds[column.name], open_paths if column.other_quantities else [])
        checks.append(((values == 0) & ~exempt, f"is zero. {mend}"))
        tiny = (values > 0) & (values < SMALLEST)
        checks.append((tiny, "is too small. Check the number and its unit"))
    cells = table.text[column.name]
    for faulty, text in checks:
        _refuse(table, column.name, np.flatnonzero(faulty).tolist(), cells, text)
        values[faulty] = np.nan
    return values


def _refuse(table: Table, name: str, indices: list[int], cells: list[str], text: str) -> None:
    table.faults(indices, name, lambda i: f"{quoted(cells[i])} {text}.")
