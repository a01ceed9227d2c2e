"""report.pdf, read back: what it says, and that its words neither overlap nor leave the page."""

import re
import shutil
import subprocess
from dataclasses import replace

import matplotlib
import numpy as np
import pytest
from pypdf import PdfReader
from zoned import four_zones

from buildingreduce.domain.lumping import lump
from buildingreduce.domain.ports import Ports
from buildingreduce.files.floorplan.reader import read_floorplan
from buildingreduce.simulation.simulate import simulate
from buildingreduce.workflows.reduce import reduce, write_results

from support import EXAMPLES, corridor, random_building

MARKUP = ("=1+1", "@x", "-1.02", "$x_1$", "[bold]", "#emph[x]", 'a "b", c', "Küche", "Кухня", "*b*")


def square(x, y, side=6.0):
    return (np.array([(x, y), (x + side, y), (x + side, y + side), (x, y + side)]),)


def odd_names():
    names = (*MARKUP, "W" * 150, "a long name " * 20, "two\nlines", "غرفة 2")
    building = replace(
        random_building(2, len(names)),
        rooms=names,
        name="#title[$x$]",
        level=("0",) * 9 + ("#level" * 30,) * 3 + ("",) * 2,
        outlines={name: square(6 * (i % 4), 6 * (i // 4)) for i, name in enumerate(names[:8])},
        heaters=Ports.one_each(names[10:12], [0, 4]),
        warnings=tuple(f'Room "{name}" is odd.' for name in names[7:]),
    )
    return reduce(building, 9, focus=["$x_1$"], fit="none")


def no_steady_state():
    nothing = np.zeros(12)
    building = replace(random_building(3), outdoor_conductance=nothing, ground_conductance=nothing)
    return reduce(building, tolerance=0.2, fit="none")


def no_walls():
    return reduce(replace(corridor(12), wall_rooms=[], wall_conductance=[]), 4, fit="none")


def tower():
    """Only its size matters here, so it borrows its errors from a small reduction."""
    full = replace(random_building(5, 640), level=tuple(str(i // 20) for i in range(640)))
    labels = np.arange(640) // 3
    small = lump(full, labels)
    return replace(paper(), full=full, reduced=small, lumped=small, labels=labels, ranking=None)


def paper():
    return reduce(corridor(), 3, method="gramian")


CASES = {
    "paper": paper,
    "one room": lambda: reduce(corridor(1, 0), 1),
    "no walls": no_walls,
    "no steady state": no_steady_state,
    "long tables": lambda: reduce(corridor(64), 60, method="gramian"),
    "odd names": odd_names,
    "school": lambda: reduce(read_floorplan(EXAMPLES / "primary-school"), 8, fit="none"),
    "tower": tower,
    "zones": four_zones,
}


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """The PDF of a case, made once."""
    made = {}

    def of(case):
        if case not in made:
            made[case] = tmp_path_factory.mktemp("report") / "report.pdf"
            write_results(CASES[case](), made[case].parent)
        return made[case]

    return of


def pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def test_page_one_gives_the_verdict(report):
    first = pages(report("paper"))[0]
    for words in ("6 → 3", "12 → 6", "9.37%", "0.0113 K/W", "steady state"):
        assert words in first
    reduction = paper()
    worst = simulate(reduction.full, reduction.reduced).max_error_k
    assert f"largest error at any sensor is {worst:.2g} K" in first
    assert "to within" not in first  # a ratio of norms is no promise in kelvins


def test_a_zoning_answers_the_engineers_questions_first(report):
    zones, (first, *rest) = four_zones(), pages(report("zones"))
    assert f"by {100 * zones.load_error:#.3g}% of the mean load" in first
    assert re.search(r"South offices 3 \d+ m² south offices people \d+% of hours 21 / 24", first)
    text = " ".join(rest)
    titles = ("Heating by month", "Cooling in its peak week", "one real thermostat", "Frequency")
    places = [text.index(title) for title in titles]
    assert places == sorted(places)
    assert f"{zones.loads.full[1].sum() / 1000:,.0f}" in text
    assert zones.room_table.loc["South offices", "thermostat_room"] in text[places[2] : places[3]]


def test_plots_keep_their_layout_at_any_resolution():
    zones = four_zones()
    for figure in (zones.plot_plan(), zones.plot_loads(units="ip"), zones.plot_response()):
        places = []
        for dpi in (50, 100):
            figure.set_dpi(dpi)
            places.append(
                [t.get_transform().transform(t.get_position()) / dpi for t in figure.texts]
            )
        assert np.array(places[0]) == pytest.approx(np.array(places[1]))
    assert "South offices" in [text.get_text() for text in zones.plot_plan().texts]


def test_page_one_names_each_default(report):
    first = pages(report("school"))[0]
    for words in ("has no heater", "has no sensor", "built-in winter week", "default schedule"):
        assert words in first


def test_the_sections_come_in_order_and_are_vector(report):
    text = " ".join(pages(report("paper")))
    titles = (
        *("The building and its reduced network", "Frequency response", "Step responses"),
        *("Error against number of rooms", "Reduced rooms", "Updated wall resistances"),
        "Wall ranking",
    )
    places = [text.index(title) for title in titles]
    assert places == sorted(places)
    assert "1 day" in text
    assert "3 4+5+6 1 0.01600 0.01600 0.04800" in text
    assert not any(page.images for page in PdfReader(report("paper")).pages)


def test_inch_pound_units_reach_the_tables_and_figures(tmp_path):
    reduction = reduce(corridor(), clusters=dict(zip("123456", "aabccc", strict=True)), fit="none")
    write_results(reduction, tmp_path, units="ip")
    first, *rest = pages(tmp_path / "report.pdf")
    worst = simulate(reduction.full, reduction.reduced).max_error_k
    assert f"largest error at any sensor is {1.8 * worst:.2g} °F" in first
    assert "Your own. Automatic clusters give" in first
    text = " ".join(rest)
    assert f"{43_500 / 1899.1:.2f}" in text  # room 3's air, in Btu/°F
    assert f"{0.016 / 1.89563:.6f}" in text  # a wall, in h·°F/Btu
    assert not re.search(r"K/W|J/K|K per", text)


def test_names_are_printed_as_they_are_written(report):
    text = " ".join(pages(report("odd names")))
    for name in (*MARKUP, "#title[$x$]", "two lines"):
        assert name in text


def test_a_character_that_no_font_has_is_named_and_warned_of(tmp_path):
    building = replace(corridor(2, 0), rooms=("a\U0010fffd", "b"))
    with pytest.warns(UserWarning, match="no font for some characters"):
        write_results(reduce(building, 2), tmp_path)
    assert "a[U+10FFFD]" in " ".join(pages(tmp_path / "report.pdf")).replace("a [", "a[")


def test_a_table_repeats_its_header_on_every_page(report):
    with_walls = [page for page in pages(report("long tables")) if page.count("0.01600") > 1]
    assert len(with_walls) > 1
    assert all("First room Second room" in page for page in with_walls)


def test_a_large_building_leaves_its_long_tables_to_the_csv_files(report):
    text = pages(report("tower"))
    assert len(text) <= 8
    for words in ("All 32 levels", "largest of 214; rooms.csv", "wall_changes.csv has them all"):
        assert words in " ".join(text)


def test_no_steady_state_and_the_tolerance_are_stated(report):
    first = pages(report("no steady state"))[0]
    for words in ("all periods up to a year", "Tolerance 20%", "reach no sensor"):
        assert words in first


def test_the_users_matplotlib_settings_neither_show_nor_change(report, tmp_path):
    with matplotlib.rc_context({"lines.linewidth": 9, "text.usetex": True, "font.size": 30}):
        write_results(CASES["one room"](), tmp_path)
        assert matplotlib.rcParams["font.size"] == 30
    assert (tmp_path / "report.pdf").read_bytes() == report("one room").read_bytes()


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="poppler's pdftotext is not installed")
@pytest.mark.parametrize("case", CASES)
def test_words_stay_on_the_page_and_clear_of_each_other(report, case):
    command = ["pdftotext", "-bbox", report(case), "-"]
    layout = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    sheets = layout.split("<page ")[1:]
    assert len(sheets) >= 3
    for sheet in sheets:
        words = re.findall(r'xMin="(.+?)" yMin="(.+?)" xMax="(.+?)" yMax="(.+?)">(.*?)<', sheet)
        boxes = np.array([word[:4] for word in words], float)
        low, high = boxes[:, :2], boxes[:, 2:]
        assert (low > [49, 40]).all()
        assert (high < [548, 815]).all()
        # A word's box includes some space above and below its letters.
        shared = np.minimum(high[:, None], high) - np.maximum(low[:, None], low)
        clashes = np.argwhere(np.triu((shared > [1, 2.5]).all(axis=2), 1))
        assert [(words[a][4], words[b][4]) for a, b in clashes] == []
