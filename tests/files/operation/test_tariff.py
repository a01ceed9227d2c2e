"""Reading a tariff, and the bill that follows from it."""

from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import buildingreduce as br
from buildingreduce.domain.operation.dates import DateRule, SpecialPeriod
from buildingreduce.domain.operation.tariff import MONTH, Rate

HEADER = "item,value,unit,days,from,to,months\n"
FLAT = "electricity,0.1,per kWh,,,,\n"
MONDAY = date(2024, 7, 1)


@pytest.fixture
def read(tmp_path):
    def read(text, header=HEADER):
        (tmp_path / "rates.csv").write_text(header + text, encoding="utf-8")
        return br.read_tariff(tmp_path / "rates.csv")

    return read


def test_the_examples_bill_by_hand():
    prices = br.read_tariff("example").prices((), MONDAY, 7, 600.0, MONTH / 4)
    electricity, fuel = np.full(1008, 10e3), np.full(1008, 2e3)
    electricity[0] = 40e3  # for ten minutes, which makes the half hour's mean 20 kW
    by_hand = 10 * (30 * 0.24 + 138 * 0.08) + 5 * 0.08 + 2 * 168 * 0.035 + 20 * 15 / 4
    assert prices.cost(electricity, fuel, 600.0) == pytest.approx(by_hand)


def test_prices_follow_the_buildings_clock_and_holidays():
    calendar = [
        SpecialPeriod(kind="holiday", start=DateRule(7, 4)),
        SpecialPeriod(kind="daylight saving", start=DateRule(3, 10), end=DateRule(11, 3)),
    ]
    dear = br.read_tariff("example").prices(calendar, MONDAY, 7, 3600.0, MONTH).electricity > 0.1
    assert dear.reshape(7, 24).sum(axis=1).tolist() == [6, 6, 6, 0, 6, 0, 0]
    assert np.flatnonzero(dear[:24]).tolist() == [11, 12, 13, 14, 15, 16]  # in standard time


def test_units_seasons_nights_and_two_demand_charges(read):
    tariff = read(
        "Electricity,100,€/MWh,,,,\n"
        "electricity,0.05,$/kWh,Mon-Tue and Sat,10 pm,06:30,Nov to Jul\n"
        "electricity,9,per kWh,,,,Aug\n"
        "demand,5,per kW,,,,\n"
        "demand,7,USD/kW-month,weekdays,12,18,\n"
        "fuel,1.2,per therm,,,,\n"
        "boiler_efficiency,85%,,,,,\n"
    )
    prices = tariff.prices((), MONDAY, 1, 1800.0, MONTH)
    assert prices.electricity == pytest.approx([0.05] * 13 + [0.1] * 31 + [0.05] * 4)
    assert prices.fuel == pytest.approx(1.2 / 29.3071)  # a therm is 29.3071 kWh
    assert tariff.bought(85.0, 10.0) == pytest.approx((10, 100))
    assert [note.code for note in tariff.notes] == ["tariff-default"]
    power = np.zeros(48)
    power[[20, 30]] = 3e3, 2e3
    assert prices.cost(power, 0 * power, 1800.0) == pytest.approx(0.25 + 3 * 5 + 2 * 7)


@given(st.integers(0, 47), st.integers(0, 47))
def test_a_span_and_its_reverse_share_out_the_day(start, end):
    times = 1800.0 * np.arange(48) + 900
    one, other = (
        Rate(1, start=1800.0 * a, end=1800.0 * b).applies(1, 0, times)
        for a, b in ((start, end), (end, start))
    )
    assert one.sum() == ((end - start) % 48 or 48)
    assert start == end or (one ^ other).all()


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("electricty,0.1,per kWh,,,,\n", 'row 2, column item: .*Did you mean "electricity"'),
        ("electricity,0.1,,,,,\n", "row 2, column unit: the price has no unit"),
        ("electricity,10,ct/kWh,,,,\n", "not a unit of this price"),
        ("electricity,-0.1,per kWh,,,,\n", "row 2, column value: .* is negative"),
        ("electricity,0.1,per kWh,weekdays,,,\n", "no price of electricity at 00:00 on a Saturday"),
        (FLAT + "demand,10,per kWh,,,,\n", "row 3, column unit: .*per kW or per MW"),
        (FLAT + "demand,10,per kW,,12:15,18:00,\n", "column from: .*whole or half hour"),
        (FLAT + "demand,10,per kW,,12:00,,\n", "column to: the cell is empty"),
        (FLAT + "demand,10,per kW,Mondo,,,\n", "column days"),
        (FLAT + "demand,10,per kW,,,,summer\n", "column months"),
        (FLAT + "boiler efficiency,0.8,,,,,\n", "no price of fuel"),
        (FLAT + "boiler efficiency,80,,,,,\n", "is no boiler efficiency"),
        (FLAT + "cooling COP,11,EER,,,,\n", "plain ratio"),
        (FLAT + "cooling COP,3,,,,,Jul\n", "holds at all times"),
        (FLAT + "heating COP,3,,,,,\nboiler efficiency,0.8,,,,,\n", "Keep one of the two"),
    ],
)
def test_faults_name_their_cell(read, rows, message):
    with pytest.raises(br.InputError, match=f"rates.csv.*{message}"):
        read(rows)
