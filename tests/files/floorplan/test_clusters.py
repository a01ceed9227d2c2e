import pytest

from buildingreduce.domain.errors import InputError
from buildingreduce.files.floorplan.clusters import read_clusters

from support import corridor


@pytest.fixture
def read(tmp_path):
    def clusters(*rows):
        (tmp_path / "zones.csv").write_text("\n".join(["Room;Cluster", *rows]), encoding="utf-16")
        return read_clusters(tmp_path / "zones.csv", corridor(4))

    return clusters


def test_clusters_come_in_the_order_of_the_rooms(read):
    found = read("4;East  wing", "3;", "2;East wing", "1;'=A")
    assert list(found.items()) == [
        ("1", "=A"),
        ("2", "East  wing"),
        ("3", "3"),
        ("4", "East  wing"),
    ]


def test_every_problem_is_reported(read):
    with pytest.raises(InputError) as caught:
        read("1;2", "1;b", "9;b", "2;")
    unknown, twice, clash, missing = caught.value.problems
    assert 'row 4, column room: "9" is not a room in the floorplan' in unknown
    assert 'row 3, column room: "1" is in row 2 too' in twice
    assert "row 5, column cluster" in clash
    assert 'zones.csv has no row for "3", "4"' in missing


def test_doubts_come_with_the_clusters(read):
    found = read("1;West", "2;west", "3;", "4;", "Note: from the controls drawing")
    assert [warning.code for warning in found.warnings] == ["letter-case"]
