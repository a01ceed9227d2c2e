import csv

import numpy as np
import pytest
from trend_logs import HOUSE, tidy, written

import buildingreduce as br

from support import run

HEADER = "point,role,room,unit,capacity,supply,return,fluid,logged,missing,time_zone"


def mapped(folder, *rows):
    log = written(
        folder / "log.csv",
        "time,ZT,ZT2,SAT,RWT,Flow,Water,Valve,Fan,Used",
        (f"2024-01-15 0{i}:00,20,{22 + i},95,30,100,0.1,{25 * i},On,{i % 2}" for i in range(4)),
    )
    return br.read_log(log, map=written(folder / "map.csv", HEADER, "ZT,temperature,A,°C", rows))


@pytest.mark.parametrize(
    ("rows", "watts"),
    [
        (["Valve,heat,A,%,2 kW"], [0, 500, 1000, 1500]),
        (["Valve,heat,A,%,2 kW", "Fan,cooling,A,,300 W"], [-300, 200, 700, 1200]),
        (["Valve,heat,A,%,2 kW,,,,,25"], [0, np.nan, 1000, 1500]),
        # 100 cfm is 0.0472 m³/s, air holds 1,206 J/(m³·K), and 95 °F is 15 K above the room.
        (["Flow,heat,A,cfm,,SAT", "SAT,,,°F"], [853.8] * 4),
        (["Water,heat,A,L/s,,SAT,RWT,water", "SAT,,,°F", "RWT,ignore,,°C"], [2075] * 4),
        (["Used,heat,A,kWh"], [0, 1000, 0, 1000]),
        (["Used,heat,A,kWh,,,,,ending"], [1000, 0, 1000, np.nan]),
        (["Valve,heat,A,min,3 kW,,,,cumulative"], [1250, 1250, 1250, np.nan]),
    ],
)
def test_heat_is_worked_out_as_by_hand(rows, watts, tmp_path):
    np.testing.assert_allclose(mapped(tmp_path, *rows)["A heat [W]"], watts, atol=0.1)


def test_two_sensors_of_a_room_are_averaged(tmp_path):
    log = mapped(tmp_path, "ZT2,temperature,A,°C")
    assert log["A temperature [°C]"].tolist() == [21, 21.5, 22, 22.5]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("Valv,heat,A,%,2 kW", 'row 3: the log has no point "Valv". Did you mean "Valve"'),
        ("Valve,heet,A,%,2 kW", 'row 3, column role: "heet" is not known'),
        ("Valve,heat,,%,2 kW", "column room: name the room"),
        ("Valve,heat,A,%", "Give the full heat in the column capacity"),
        ("Valve,heat,A,%,2", "capacity"),
        ("Valve,heat,A,fraction,2 kW", "out of range for its unit"),
        ("Valve,heat,A,,2 kW", "no one known unit"),
        ("Valve,heat,A,kW,2 kW", "has no capacity"),
        ("Valve,heat,A,°C", "gives no power"),
        ("Flow,heat,A,cfm", "Name the point of its temperature"),
        ("ZT2,outdoor,,°C,,,,,,,Mars", "is not a time zone"),
    ],
)
def test_a_faulty_row_is_refused_with_its_mend(row, words, tmp_path):
    with pytest.raises(br.InputError, match=words):
        mapped(tmp_path, row)


def test_unknown_points_get_a_draft_that_is_never_used_unasked_or_written_over(tmp_path):
    names = ["B1.OAT [°C]", "B1.LivingRoom.Temp [°C]", "B1.LivingRoom.Heater [W]"]
    log = tidy().set_axis(names, axis=1).assign(**{"B1.LivingRoom.TempSetpoint [°C]": 21})
    log.to_csv(tmp_path / "log.csv")
    command = (
        "validate",
        HOUSE,
        "--log",
        tmp_path / "log.csv",
        "--no-pdf",
        "--out",
        tmp_path / "out",
    )
    result, draft = run(*command), tmp_path / "out-map.csv"
    assert result.exit_code == 2
    assert f"--map {draft}" in result.stderr
    assert not (tmp_path / "out").exists()
    rows = list(csv.DictReader(draft.read_text("utf-8-sig").splitlines()))
    guesses = [("outdoor", ""), ("temperature", "Living"), ("heat", "Living"), ("", "")]
    assert [(row["role"], row["room"]) for row in rows] == guesses
    edited = draft.read_bytes().replace(b"guessed", b"checked")
    draft.write_bytes(edited)
    assert run(*command).exit_code == 2
    assert draft.read_bytes() == edited
    assert (
        f"{br.validate(HOUSE, tidy()).free_run_rms_k:.2f} K" in run(*command, "--map", draft).stdout
    )


def test_a_room_that_the_map_misspells_is_refused(tmp_path):
    rows = (
        "outdoor,outdoor,",
        "Living temperature,temperature,Living",
        "Living heat,heat,Living",
        "x,heat,Kitchn",
    )
    with pytest.raises(br.InputError, match=r'"Kitchn heat".*Did you mean "Kitchen heat"'):
        br.validate(
            HOUSE,
            tidy().assign(**{"x [W]": 5}),
            map=written(tmp_path / "m.csv", "point,role,room", rows),
        )
