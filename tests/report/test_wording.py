import pytest
from hypothesis import given
from hypothesis import strategies as st

from buildingreduce.report.drawing.fonts import shortened, text_width
from buildingreduce.report.reduction.amounts import temperature_difference
from buildingreduce.report.wording import duration, number, percent, plain_number


@pytest.mark.parametrize(
    ("form", "value", "text"),
    [
        (percent, 0.09368, "9.37%"),
        (percent, 0.000562, "0.0562%"),
        (percent, 0.99999, "100%"),
        (percent, 0, "0%"),
        (percent, 1e-15, "<0.0001%"),
        (number, 0.016, "0.0160"),
        (number, 43500, "43,500"),
        (number, 9.24e6, "9.24e6"),
        (number, float("nan"), "–"),
        (plain_number, -2000, "−2,000"),
        (plain_number, 1e-10, "1e−10"),
        (duration, 900, "15 min"),
        (duration, 86400, "1 day"),
        (duration, 216000, "2.5 days"),
    ],
)
def test_numbers_read_as_people_write_them(form, value, text):
    assert form(value) == text


def test_a_difference_of_five_kelvin_is_nine_fahrenheit():
    assert temperature_difference(5, "ip").split() == ["9.0", "°F"]


@given(st.floats(1e-12, 1e12))
def test_a_printed_number_is_right_to_its_digits(value):
    assert float(number(value, 4).replace(",", "")) == pytest.approx(value, rel=5.01e-4)


@given(st.text("iW é_", max_size=80), st.floats(10, 200))
def test_a_shortened_name_fits_and_one_that_fits_is_kept(name, width):
    short = shortened(name, width, 7)
    assert text_width(short, 7) <= width
    assert (short == name) == (text_width(name, 7) <= width)
