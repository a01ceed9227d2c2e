import errno
import signal
from pathlib import Path

import pytest

from buildingreduce.domain.errors import InputError
from buildingreduce.files.output.destination import staged_file, staged_folder

from support import run


def contents(folder):
    return {str(p.relative_to(folder)): p.is_file() and p.read_bytes() for p in folder.rglob("*")}


def visible(folder):
    return {path.name: path.read_text() for path in folder.glob("[!.]*")}


def write(out, text="new", names=("rooms.csv", "walls.csv"), then=None, **options):
    with staged_folder(out, kind="reduce", **options) as folder:
        for name in names:
            (folder / name).write_text(text)
        if then:
            raise then


@pytest.fixture
def out(tmp_path):
    """An earlier result."""
    write(tmp_path / "out", "old", ("rooms.csv", "walls.csv", "gains.csv"))
    return tmp_path / "out"


def test_no_table_of_an_earlier_result_stays(out):
    write(out)
    assert visible(out) == {"rooms.csv": "new", "walls.csv": "new"}


@pytest.mark.parametrize("name", ["out", "fresh/below"])
@pytest.mark.parametrize(
    ("cause", "raised", "message"),
    [
        (KeyboardInterrupt(), KeyboardInterrupt, None),
        (OSError(errno.ENOSPC, "No space left on device"), InputError, "the disk is full"),
    ],
)
def test_failure_changes_nothing(out, name, cause, raised, message):
    before = contents(out.parent)
    with pytest.raises(raised, match=message):
        write(out.parent / name, then=cause)
    assert contents(out.parent) == before


@pytest.mark.parametrize("failing", range(7))
def test_a_locked_file_undoes_every_move(out, monkeypatch, failing):
    before, rename, calls = contents(out.parent), Path.rename, iter(range(99))

    def locked(path, target):
        if next(calls) == failing:
            raise PermissionError(errno.EACCES, "in use")
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", locked)
    with pytest.raises(InputError, match="open in another program"):
        write(out)
    assert contents(out.parent) == before


def test_ctrl_c_waits_for_the_moves(out, monkeypatch):
    rename = Path.rename

    def interrupted(path, target):
        signal.raise_signal(signal.SIGINT)
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", interrupted)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            write(out)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert visible(out) == {"rooms.csv": "new", "walls.csv": "new"}


def test_other_files_need_force_and_are_never_deleted(out, caplog):
    for name in ("notes.txt", "Heaters.csv"):
        (out / name).write_text("mine")
    with pytest.raises(InputError, match=r"notes\.txt.*force=True"):
        write(out)
    write(out, force=True)
    mine = {"notes.txt": "mine", "Heaters.csv.bak": "mine"}
    assert visible(out) == {"rooms.csv": "new", "walls.csv": "new", **mine}
    assert "Heaters.csv is now Heaters.csv.bak" in caplog.text


def test_read_only_file(out):
    (out / "walls.csv").chmod(0o444)
    with pytest.raises(InputError, match=r"walls\.csv: it is read-only"):
        write(out, force=True)
    assert set(visible(out).values()) == {"old"}


def test_out_that_is_a_file(out):
    with pytest.raises(InputError, match="is a file, not a folder"):
        write(out / "rooms.csv", force=True)


@pytest.mark.parametrize("source", [".", "rooms.csv", "../out"])
def test_input_is_never_written_over(out, source):
    with pytest.raises(InputError, match="write over the input"):
        write(out, inputs=[out / source], force=True)


def test_reduce_refuses_its_own_input_through_a_link(plan, tmp_path):
    (tmp_path / "link").symlink_to(plan.folder)
    before = contents(plan.folder)
    result = run("reduce", plan.folder, "--rooms", 3, "--out", tmp_path / "link", "--force")
    assert (result.exit_code, contents(plan.folder)) == (2, before)


def test_single_file(out):
    def export(path, text, **options):
        with staged_file(path, inputs=[out], **options) as staged:
            staged.write_text(text)

    path = out.parent / "new" / "model.json"
    export(path, "one")
    with pytest.raises(InputError, match="force=True"):
        export(path, "two")
    export(path, "three", force=True)
    assert visible(path.parent) == {"model.json": "three"}
    with pytest.raises(InputError, match="write over the input"):
        export(out / "sensors.csv", "four", force=True)


@pytest.mark.parametrize("operated", [False, True])
def test_only_files_that_would_be_read_are_set_aside(out, operated):
    for name in ("ground.csv", "windows.csv", "weather.epw"):
        (out / name).write_text("mine")
    write(out, names=["rooms.csv", *["thermostats.csv"] * operated], force=True)
    stay = {name for name, text in visible(out).items() if text == "mine" and ".bak" not in name}
    assert stay == (set() if operated else {"windows.csv", "weather.epw"})
