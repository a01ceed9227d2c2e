"""Every ordinary way of saving the corridor gives the corridor."""

import csv
import re
import subprocess
import sys
import unicodedata

import pytest

from buildingreduce.files.floorplan.reader import read_floorplan
from buildingreduce.reduction.reduce import reduce

from support import EXAMPLES, corridor


def european(text):
    return text.replace(",", ";").replace(".", ",")


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


def header(change):
    return lambda text: change(text.partition("\n")[0]) + "\n" + text.partition("\n")[2]


def units_row(brackets):
    def change(line):
        cells = [cell.removesuffix("]").partition(" [") for cell in line.split(",")]
        units = (brackets.format(cell[2]) if cell[2] else "" for cell in cells)
        return ",".join(cell[0] for cell in cells) + "\n" + ",".join(units)

    return header(change)


def replacing(*pairs):
    return lambda text: re.sub(
        "|".join(re.escape(old) for old, _ in pairs), lambda found: dict(pairs)[found[0]], text
    )


FORMS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian with no mark": lambda text: text.encode("utf-16-be"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-le"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Excel's Unicode text": lambda text: text.replace(",", "\t").encode("utf-16"),
    "Windows-1252": lambda text: text.replace("K", "°C").encode("cp1252"),
    "MS-DOS": lambda text: text.replace("K", "°C").encode("cp850"),
    "Macintosh": lambda text: text.replace("K", "°C").replace("\n", "\r").encode("mac-roman"),
    "Shift JIS": lambda text: text.replace("K", "℃").encode("cp932"),
    "semicolons": lambda text: text.replace(",", ";"),
    "sep line": lambda text: "sep=!\r\n" + text.replace(",", "!"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "doubled CR": lambda text: text.replace("\n", "\r\r\n"),
    "no final line end": str.rstrip,
    "titles": lambda text: 'Room schedule; draft, "B"\n\nRoom,all\nDate,2024-01-31\n' + text,
    "empty rows": each_line(lambda line: f"{line}\n,,,\n \n"),
    "comments": each_line(lambda line: f"# checked\n{line}"),
    "header on each page": lambda text: text + text.partition("\n")[0],
    "empty columns": each_line(lambda line: f",{line},,,"),
    "a separator ends the rows": lambda text: text.replace("\n", ",\n").replace(",\n", "\n", 1),
    "spaces": each_line(lambda line: " " + line.replace(",", " , ") + "\xa0"),
    "column order": each_line(lambda line: ",".join(reversed(line.split(",")))),
    "header case": header(lambda line: line.upper().replace("_", " ")),
    "header run together": header(lambda line: line.title().replace("_", "").replace(" ", "")),
    "round brackets": replacing(("[", "("), ("]", ")")),
    "wide brackets": replacing((" [", "（"), ("]", "）")),
    "no brackets": replacing(("[", "in "), ("]", "")),
    "units row": units_row("{}"),
    "units row in brackets": units_row("[{}]"),
    "units in cells": replacing(
        ("43500", "43.5 kJ/K"), ("0.016", "16K/kW"), (" [K/W]\n1,2", "\n1,2")
    ),
    "symbols": replacing(
        ("air_capacitance", "C1"),
        ("mass_capacitance", "C₂"),
        ("internal_resistance", "R_int"),
        ("outdoor_resistance", "Rout"),
        (",resistance", ",R_wall"),
    ),
    "decimal commas": european,
    "decimal commas in quotes": lambda text: re.sub(r"0\.(\d+)", r'"0,\1"', text),
    "thousands commas": replacing(("43500", '"43,500"'), ("9240000", '"9,240,000.00"')),
    "thousands points": lambda t: (
        european(t).replace("43500", "43.500").replace("9240000", "9.240.000")
    ),
    "thousands spaces": lambda t: (
        european(t).replace("43500", "43 500").replace("9240", "9\u202f240\xa0")
    ),
    "Swiss and Indian": replacing(("43500", "43’500"), ("9240000", '"92,40,000"')),
    "scientific": replacing(("43500", "4.35E+04"), ("9240000", "9.24×10⁶"), ("0.016", "1.6e−2")),
    "scientific with commas": lambda text: european(text.replace("43500", "4.350E+04")),
    "percentages": replacing(("3,3,1", "3,3,100%")),
    "inch-pound": replacing(
        ("J/K", "Btu/°F"),
        ("K/W", "hr-degF/Btu"),
        ("43500", "22.90557"),
        ("9240000", "4865.460"),
        ("0.002", "0.001055056"),
        ("0.023", "0.01213314"),
        ("0.016", "0.008440447"),
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_form_gives_the_corridor_and_its_clusters(plan, assert_same, form):
    building = plan.edit(FORMS[form]).read()
    assert_same(building, corridor(), rtol=1e-6)  # the inch-pound figures have seven digits
    assert building.warnings == ()
    assert reduce(building, 3, fit="none").labels.tolist() == [0, 0, 1, 2, 2, 2]


def test_everything_in_quotes(plan, assert_same):
    assert_same(plan.save(quoting=csv.QUOTE_ALL).read(), corridor())


def test_file_names_in_any_case_and_the_rooms_file_as_the_plan(plan, assert_same):
    for path in list(plan.folder.iterdir()):
        path.rename(path.with_name(path.stem.title() + " .CSV"))
    building = read_floorplan(plan.folder / "Rooms .CSV")
    assert_same(building, corridor())
    assert building.name == "plan"


def test_row_of_totals_is_left_out_with_a_warning(plan, assert_same):
    plan.tables["rooms"].append(["Total", "261000", "55440000", "", ""])
    building = plan.save().read()
    assert_same(building, corridor())
    assert 'row 8: "Total" is a row of totals' in building.warnings[0]


def test_a_room_may_be_called_total(plan):
    assert plan.named("a", "b", "c", "Total").read().rooms[-1] == "Total"


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", "Büro Flur Lager"),
        ("cp1252", "Pièce Entrée Hôtel"),
        ("cp1250", "Łazienka Pokój Jadalnia"),
        ("cp1250", "Kancelář Kuchyně Předsíň"),
        ("cp1251", "Кухня Офис Коридор"),
        ("cp1253", "Κουζίνα Γραφείο Διάδρομος"),
        ("cp1254", "Toplantı Giriş Mutfak"),
        ("cp1255", "מטבח משרד סלון"),
        ("cp1256", "مطبخ مكتب قاعة"),
        ("cp932", "会議室 事務室 廊下"),
        ("gbk", "会议室 办公室 走廊"),
        ("cp949", "회의실 사무실 복도"),
        ("cp950", "會議室 辦公室 走廊"),
    ],
)
def test_code_page_is_told_from_the_names_and_reported(plan, page, names):
    building = plan.named(*names.split()).save(page).read()
    assert building.rooms == tuple(names.split())
    assert building.warnings[0].startswith("rooms.csv is not in Unicode. It is read as ")


def test_a_table_in_unicode_settles_the_code_page_of_another(plan):
    plan.named("Zasedačka", "b", "c")  # the same bytes are the plausible Zasedaèka in Windows-1252
    rooms = (plan.folder / "rooms.csv").read_text(encoding="utf-8")
    assert plan.write(rooms=rooms.encode("cp1250")).read().rooms[0] == "Zasedačka"


def test_rows_added_to_utf8_in_a_code_page(plan):
    plan.named("Büro", "Küche", "Café").edit(lambda t: t.encode().replace(b"\xc3\xa9", b"\xe9"))
    assert plan.read().rooms == ("Büro", "Küche", "Café")


def test_names_are_text(plan):
    names = ("007", "7", "1.10", "1.1", "NA", "nan", "1e3", "True")
    assert plan.named(*names).read().rooms == names


def test_names_match_despite_spaces_case_and_unicode_form(plan):
    plan.named("Café nord", "b", "c")
    plan.put("walls", 2, 0, unicodedata.normalize("NFD", "\u200b CAFÉ \xa0Nord "))
    assert plan.read().wall_rooms[0].tolist() == [0, 1]


def test_name_protected_from_excel_as_a_formula(plan):
    assert plan.named("007", "b", "c").put("rooms", 2, 0, '="007"').read().rooms[0] == "007"


def test_reading_the_examples_loads_no_heavy_library():
    script = (
        "import sys; from buildingreduce.files.floorplan.reader import read_floorplan;"
        "[read_floorplan(path) for path in sys.argv[1:]];"
        "print(*{'pint', 'pandas', 'openpyxl', 'chardet'} & set(sys.modules), end='')"
    )
    plans = EXAMPLES.glob("*/rooms.csv")
    assert subprocess.check_output([sys.executable, "-c", script, *plans]) == b""
