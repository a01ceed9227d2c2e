import pint
import pytest

from buildingreduce.domain.errors import InputError
from buildingreduce.files.tables.reader import Column, read_table
from buildingreduce.files.units import quantities as u
from buildingreduce.files.units.reader import UnitError, conversion

REGISTRY = pint.UnitRegistry()


@pytest.fixture
def read(tmp_path):
    """The value column of a table with these lines."""

    def values(*lines, quantity=u.CAPACITANCE):
        path = tmp_path / "table.csv"
        path.write_text("\n".join(lines), encoding="utf-8")
        columns = [Column("name"), Column("value", quantity, sign="any")]
        return read_table(path, columns).numbers["value"].tolist()

    return values


SPELLINGS = [
    (u.CAPACITANCE, "kJ/K", ["kJ/K", "KJ/K", "kj/k", "kJ / °C", "kJ per K", "kJ K-1", "kJ·K⁻¹"]),
    (u.CAPACITANCE, "kJ/K", ["kJ/C", "kJ/℃", "kJ/ºC", "kilojoule/kelvin", "kJ/delta_degC"]),
    (u.CAPACITANCE, "Wh/K", ["Wh/K", "W·h/K", "W-hr/degC"]),
    (u.CAPACITANCE, "MJ/K", ["MJ/°C", "MJ/degree_Celsius"]),
    (u.CAPACITANCE, "Btu_it/degR", ["Btu/°F", "BTU/F", "Btu/deg F", "btu/degF", "Btu/°R"]),
    (u.CAPACITANCE, "kBtu_it/degR", ["kBtu/F", "KBTU/°F"]),
    (u.CAPACITANCE, "MBtu_it/degR", ["MMBtu/F"]),
    (u.RESISTANCE, "K/kW", ["K/kW", "K/KW", "°C/kW", "mK/W"]),
    (u.RESISTANCE, "K/W", ["°C/W", "C/W", "K W^-1", "K*W**(-1)"]),
    (u.RESISTANCE, "h*degR/Btu_it", ["h·°F/Btu", "hr-degF/Btu", "°F·h/Btu", "F/Btuh", "hF/Btu"]),
    (u.RESISTANCE, "h*degR/Btu_it", ["°F/(Btu/h)", "(hr*F)/BTU", "h°F/Btu", "hr.F/Btu"]),
    (u.CONDUCTANCE, "Btu_it/h/degR", ["Btuh/F", "Btu/h-F", "Btu/(h·°F)", "Btu/hr/°F", "BTU/HR F"]),
    (u.U_VALUE, "W/m**2/K", ["W/m2K", "W/m²K", "W/(m^2·K)", "W/m2-K", "W m-2 K-1", "W/m2°C"]),
    (u.U_VALUE, "Btu_it/h/ft**2/degR", ["Btu/h-ft2-F", "Btuh/sf-F", "Btu/hr sq ft °F"]),
    (u.R_VALUE, "m**2*K/W", ["m²K/W", "m2K/W", "K·m²/W", "(m2.K)/W", "Km2/W"]),
    (u.R_VALUE, "h*ft**2*degR/Btu_it", ["h·ft²·°F/Btu", "ft2-F-hr/Btu", "hrft2F/Btu"]),
    (u.AREA, "ft**2", ["ft2", "ft²", "sq ft", "sq. ft.", "sqft", "SF", "square feet", "ft^2"]),
    (u.AREA, "m**2", ["m2", "㎡", "sq m", "square metres"]),
    (u.AREA, "yard**2", ["sq yd", "yd2"]),
    (u.LENGTH, "mm", ["mm", "millimeter"]),
    (u.POWER, "kBtu_it/h", ["MBH", "kBtu/h", "kBtuh"]),
    (u.POWER, "12 kBtu_it/h", ["tons", "Ton", "TR", "tons of cooling", "tons refrigeration"]),
    (u.IRRADIANCE, "W/m**2", ["W/m²", "W/m2", "W m-2", "Wh/m2/h"]),
    (u.IRRADIANCE, "Btu_it/h/ft**2", ["Btu/h·ft²", "Btuh/sf", "Btu/(hr-ft2)"]),
    (u.FLOW, "m**3/h", ["m3/h", "m³/hr", "CMH", "cubic metres per hour"]),
    (u.FLOW, "liter/s", ["L/s", "l/s", "lps", "litres per second", "ℓ/s"]),
    (u.FLOW, "ft**3/min", ["cfm", "CFM", "ft3/min", "cu ft/min"]),
    (u.FLOW, "gallon/min", ["gpm", "GPM", "gal/min"]),
    (u.FLOW, "liter/min", ["L/min", "lpm"]),
    (u.FLOW_PER_AREA, "liter/s/m**2", ["L/s/m2", "l/(s·m²)", "L/s-m2"]),
    (u.SPEED, "km/h", ["km/h", "kph", "km/hr"]),
    (u.SPEED, "mile/h", ["mph", "miles per hour"]),
    (u.SPEED, "knot", ["knots"]),
    (u.FRACTION, "percent", ["%", "percent"]),
]


@pytest.mark.parametrize(
    ("quantity", "meaning", "spelling"), [(q, m, s) for q, m, many in SPELLINGS for s in many]
)
def test_trade_spellings_agree_with_pint(quantity, meaning, spelling):
    expected = REGISTRY.Quantity(meaning).to_base_units().magnitude
    assert conversion(spelling, quantity) == (pytest.approx(expected, rel=1e-12), 0)


@pytest.mark.parametrize(
    ("cell", "quantity", "si"),
    [
        ("2 Btu/°F", u.CAPACITANCE, 3798.2),
        ("1 h·°F/Btu", u.RESISTANCE, 1.89563),
        ("13 h·ft²·°F/Btu", u.R_VALUE, 2.28943),
        ("1,5 kJ/K", u.CAPACITANCE, 1500),
        ("1 500 kJ/K", u.CAPACITANCE, 1.5e6),
        ("2 [kJ/K]", u.CAPACITANCE, 2000),
        ("0.5 ACH", u.AIR_CHANGES, 0.5),
        ("0.5 1/h", u.AIR_CHANGES, 0.5),
        ("0.5 h-1", u.AIR_CHANGES, 0.5),
        ("0.5/h", u.AIR_CHANGES, 0.5),
        ("0.5 air changes per hour", u.AIR_CHANGES, 0.5),
        ("90°", u.ANGLE, 90),
        ("90 degrees", u.ANGLE, 90),
        ("1 rad", u.ANGLE, 57.2958),
        ("68 °F", u.TEMPERATURE, 20),
        ("−40 F", u.TEMPERATURE, -40),
        ("293.15 K", u.TEMPERATURE, 20),
        ("9 °F", u.TEMPERATURE_DIFFERENCE, 5),
    ],
)
def test_cells_with_units(read, cell, quantity, si):
    assert read("name;value", f"a;{cell}", quantity=quantity) == [pytest.approx(si, rel=1e-5)]


@pytest.mark.parametrize(
    ("unit", "quantity", "message"),
    [
        ("MBtu/°F", u.CAPACITANCE, "kBtu for a thousand, or MMBtu"),
        ("MBtuh/F", u.CONDUCTANCE, "kBtu for a thousand"),
        ("mj/k", u.CAPACITANCE, "milli or mega"),
        ("F", u.CAPACITANCE, "temperature, not of capacitance"),
        ("farad", u.CAPACITANCE, "not a known unit"),
        ("W/K", u.RESISTANCE, "a unit of conductance, not of resistance"),
        ("m2K/W", u.RESISTANCE, "a unit of R-value"),
        ("W/mK", u.CONDUCTANCE, "not a unit of conductance"),
        ("Btuh/F", u.CAPACITANCE, "a unit of conductance"),
        ("kJ/kgK", u.CAPACITANCE, "not a known unit"),
        ("1000 J/K", u.CAPACITANCE, "not a known unit"),
        ("J/(K", u.CAPACITANCE, "not a known unit"),
        ("J)/K", u.CAPACITANCE, "not a known unit"),
        ("kW", u.FRACTION, "Use no unit, or %"),
        ("%", u.ANGLE, "not a unit of angle"),
        ("ACH50", u.AIR_CHANGES, "not a known unit"),
        ("pi", u.FRACTION, "not a known unit"),
    ],
)
def test_wrong_units_are_refused(unit, quantity, message):
    with pytest.raises(UnitError, match=message):
        conversion(unit, quantity)


def test_bare_r_value_is_refused_with_the_way_to_write_it(read):
    with pytest.raises(InputError, match='"13 h·ft²·°F/Btu" or "13 m²·K/W"'):
        read("name,value", "a,R-13", quantity=u.R_VALUE)


def test_the_cells_unit_wins(read):
    assert read("name,value [kJ/K]", "a,2", "b,2 J/K") == [2000, 2]


def test_heading_and_units_row_must_agree(read):
    assert read("name,value [kJ/K]", ",kJ/°C", "a,2") == [2000]
    with pytest.raises(InputError, match=r'row 2.*"J/K" differs from "kJ/K"'):
        read("name,value [kJ/K]", ",J/K", "a,2")


@pytest.mark.parametrize(
    ("cell", "other", "value"),
    [
        ("1,500", "0,25", 1.5),
        ("1,500", "0.25", 1500),
        ("1,500", "1,234,567", 1500),
        ("1,500", "1.234.567", 1.5),
        ("1,500", "0,250", 1.5),
        ("1.500", "0,25", 1500),
        ("1.500", "1234.567", 1.5),
        ("1,001 J/K", "2.5e3", 1001),
    ],
)
def test_evidence_of_the_file_settles_a_separator(read, cell, other, value):
    assert read("name;value [J/K]", f"a;{cell}", f"b;{other}")[0] == value


@pytest.mark.parametrize(
    "lines",
    [
        ["name,value [J/K]", 'a,"1,500"', "b,20"],
        ["name;value [J/K]", "a;1,500", "b;2,250"],
        ["name;value [J/K]", "a;1.500"],
        ["name;value [J/K]", "a;1,500", "b;0,5", "c;0.5"],
        ["name;value [J/K];door", "1.01;1,500;1.02"],  # names are no evidence
    ],
)
def test_separator_without_evidence_is_refused(read, lines):
    with pytest.raises(InputError, match=r'row 2, column value: "1[,.]500" is ambiguous'):
        read(*lines)


def test_an_unread_column_with_a_unit_is_evidence(read):
    assert read("name;value [J/K];height [m]", "a;1,500;2,7") == [1.5]


def test_a_point_between_commas_is_a_decimal_point(read):
    assert read("name,value [J/K]", "a,1.500") == [1.5]


@pytest.mark.parametrize(
    "cell", ["nan", "inf", "1_000", "1,2,3", "1.2.3", "12 34", "1-2", "~5", "#REF!", "5-", "10³"]
)
def test_what_is_not_a_number(read, cell):
    with pytest.raises(InputError, match="row 2, column value"):
        read("name;value [J/K]", f"a;{cell}")


def test_columns_named_by_the_user_stay_apart(tmp_path):
    path = tmp_path / "series.csv"
    path.write_text("time,1.01 [kW],101 [W],hall (north) (W),spare\n0,101,1.01,3,4\n")
    named = [Column(n, u.POWER, user_named=True) for n in ("101", "1.01", "Hall (north)")]
    table = read_table(path, [Column("time"), *named])
    assert [table.numbers[column.name][0] for column in named] == [1.01, 101_000, 3]
    assert table.unknown == ["spare"]


def test_temperatures_and_differences_in_inch_pound():
    assert u.TEMPERATURE_DIFFERENCE.from_si(5.0, "ip") == pytest.approx(9)
    assert u.TEMPERATURE.from_si(20.0, "ip") == pytest.approx(68)


@pytest.mark.parametrize("quantity", [q for q in vars(u).values() if isinstance(q, u.Quantity)])
@pytest.mark.parametrize("units", ["si", "ip"])
def test_every_unit_that_is_written_reads_back(quantity, units):
    scale, zero = conversion(quantity.label(units), quantity)
    assert (quantity.from_si(7.0, units) - zero) * scale == pytest.approx(7)


def test_options():
    assert [u.parse_duration(t) for t in ("15min", "0,25 h", "900 S")] == [900] * 3
    assert [u.parse_fraction(t) for t in ("2%", "0.02", "2 %")] == [0.02] * 3
    for parse, text in [(u.parse_duration, t) for t in ("15", "0s", "1,500 s", "1e999s")] + [
        (u.parse_fraction, t) for t in ("2", "-1%", "nan", "")
    ]:
        with pytest.raises(InputError):
            parse(text)
