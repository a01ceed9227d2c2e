"""Edited files, killed runs and runs at once. The runs are real processes."""

import errno
import json
import os
import runpy
import shutil
import signal
import subprocess
import sys
from itertools import count
from pathlib import Path
from types import SimpleNamespace

import pytest

from buildingreduce.domain.errors import InputError
from buildingreduce.files.output import lock
from buildingreduce.files.output.destination import check_destination, staged_folder
from buildingreduce.files.output.notes import output_notes
from buildingreduce.files.output.staging import whole_folder

from support import EXAMPLES, ROOT, run

SCRIPT = Path(__file__).with_name("writer_process.py")
write = runpy.run_path(str(SCRIPT))["write"]
NEW = dict.fromkeys(("rooms.csv", "walls.csv", "clusters.csv"), "new")
OLD = dict.fromkeys((*NEW, "report.pdf"), "old")
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="kills a fork of the test")
pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


def visible(folder):
    return {path.name: path.read_text() for path in folder.glob("[!.]*")}


def litter(folder):
    return list(folder.rglob(".buildingreduce-*"))


def earlier_result(out):
    with staged_folder(out, kind="reduce") as folder:
        for name, text in OLD.items():
            (folder / name).write_text(text)
    return out


def start(*arguments):
    """`write` in a fork, which is far quicker than a new interpreter."""
    if pid := os.fork():
        return pid
    status = 1
    try:
        signal.signal(signal.SIGHUP, signal.SIG_DFL)  # which nohup would have ignored
        write(*arguments)
        status = 0
    except InputError:
        status = 2
    finally:
        os._exit(status)


def status(pid):
    return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])


def killed_runs(tmp_path, ending, prepare=earlier_result):
    """A folder for each step at which a run can end."""
    for step in count():
        out = tmp_path / str(step) / "out"
        out.parent.mkdir()
        prepare(out)
        ended = status(start(out, "new", ending, step))
        if ended == 0:
            assert step > 3
            return
        assert ended == -getattr(signal, ending)
        yield out


def mixed_folder(tmp_path):
    """rooms.csv has left, and the other old files have not."""
    return next(o for o in killed_runs(tmp_path, "SIGKILL") if "rooms.csv" not in visible(o))


@needs_fork
def test_reading_after_a_kill_at_any_step_finds_one_whole_result(tmp_path):
    seen = set()
    for out in killed_runs(tmp_path, "SIGKILL"):
        mixed = visible(out) not in (OLD, NEW)
        assert not (mixed and "rooms.csv" in visible(out))
        with whole_folder(out) as notes:
            assert visible(out) in (OLD, NEW)
        if mixed:
            assert [note.code for note in notes] == ["output-finished"]
        seen.add("mixed" if mixed else visible(out)["rooms.csv"])
    assert seen == {"old", "mixed", "new"}


@needs_fork
@pytest.mark.parametrize("prepare", [earlier_result, lambda out: None], ids=["again", "first"])
def test_the_run_after_a_kill_at_any_step_leaves_nothing_of_it(tmp_path, prepare):
    for out in killed_runs(tmp_path, "SIGKILL", prepare):
        write(out, "third")
        assert (visible(out), litter(out.parent)) == (dict.fromkeys(NEW, "third"), [])


@needs_fork
def test_a_run_that_is_killed_while_mending_can_be_mended(tmp_path):
    mixed = mixed_folder(tmp_path)
    (tmp_path / "copies").mkdir()
    for out in killed_runs(tmp_path / "copies", "SIGKILL", lambda o: shutil.copytree(mixed, o)):
        check_destination(out, kind="reduce")
        assert (visible(out), litter(out)) == (NEW, [])


@needs_fork
@pytest.mark.parametrize("ending", ["SIGTERM", "SIGHUP"])
def test_termination_at_any_step_cleans_up(tmp_path, ending):
    for out in killed_runs(tmp_path, ending):
        assert visible(out) in (OLD, NEW)
        assert litter(out.parent) == []


@needs_fork
def test_an_edit_survives_a_kill_at_any_step(tmp_path):
    def edited(out):
        (earlier_result(out) / "clusters.csv").write_text("mine")

    for out in killed_runs(tmp_path, "SIGKILL", edited):
        write(out, "new")
        assert visible(out) == NEW | {"clusters.csv.bak": "mine"}


@needs_fork
def test_an_edit_after_the_kill_survives(tmp_path):
    out = mixed_folder(tmp_path)
    for name in ("rooms.csv", "walls.csv"):
        (out / name).write_text("mine")
    with whole_folder(out):
        assert visible(out) == NEW | {"rooms.csv.bak": "mine", "walls.csv.bak": "mine"}


@needs_fork
def test_a_folder_that_cannot_be_mended_says_where_the_files_are(tmp_path, monkeypatch):
    def read_only(*_):
        raise OSError(errno.EROFS, "Read-only file system")

    out = mixed_folder(tmp_path)
    monkeypatch.setattr(Path, "rename", read_only)
    with pytest.raises(InputError, match="only part of a result") as caught, whole_folder(out):
        pass
    named = Path(str(caught.value).split("copy the files in ")[1].removesuffix(" into it."))
    assert visible(named) == NEW


@needs_fork
def test_a_journal_moves_nothing_outside_its_folder(tmp_path):
    out = mixed_folder(tmp_path)
    (out.parent / "mine").write_text("mine")
    journal = {"leaving": {}, "aside": {"../mine": "taken"}}
    (litter(out)[0] / "journal.json").write_text(json.dumps(journal))
    with pytest.raises(InputError, match="is damaged"), whole_folder(out):
        pass
    assert (out.parent / "mine").exists()


@needs_fork
@pytest.mark.parametrize("existing", [False, True])
def test_many_runs_at_once_leave_one_whole_result(tmp_path, existing):
    for attempt in range(3):
        out = tmp_path / str(attempt) / "out"
        if existing:
            earlier_result(out)
        runs = {str(i): start(out, str(i)) for i in range(5)}
        ended = {text: status(pid) for text, pid in runs.items()}
        assert set(ended.values()) <= {0, 2}
        assert visible(out) in [dict.fromkeys(NEW, text) for text in ended if ended[text] == 0]
        assert litter(tmp_path) == []


@pytest.mark.parametrize("existing", [False, True])
def test_a_second_run_is_refused_while_the_first_writes(tmp_path, monkeypatch, existing):
    monkeypatch.setattr(lock, "PATIENCE", 0.05)
    out = earlier_result(tmp_path / "out") if existing else tmp_path / "out"
    command = [sys.executable, SCRIPT, out, "new", "wait"]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment
    ) as first:
        assert first.stdout.readline().strip() == b"staged"
        second = run("reduce", EXAMPLES / "corridor", "--rooms", 3, "--out", out)
    assert second.exit_code == 2
    assert "Another run is writing" in second.stderr
    assert (first.returncode, visible(out), litter(tmp_path)) == (0, NEW, [])


@pytest.mark.skipif(sys.platform == "win32", reason="the tests above use the real thing")
def test_the_lock_on_windows(tmp_path, monkeypatch):
    """Against a stand-in for msvcrt, which refuses with EACCES as its documentation says."""
    held = set()

    def locking(descriptor, mode, _):
        file = os.fstat(descriptor).st_ino
        if mode == "lock" and file in held:
            raise OSError(errno.EACCES, "Permission denied")
        (held.add if mode == "lock" else held.remove)(file)

    msvcrt = SimpleNamespace(locking=locking, LK_NBLCK="lock", LK_UNLCK="unlock")
    monkeypatch.setitem(sys.modules, "msvcrt", msvcrt)
    monkeypatch.setattr(lock, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(lock, "PATIENCE", 0)
    work = tmp_path / "work"
    with lock.holding(work), pytest.raises(lock.BusyError), lock.holding(work):
        pass
    assert (held, work.exists()) == (set(), False)


def test_a_result_replaced_while_it_is_read_is_not_taken(tmp_path):
    out = earlier_result(tmp_path / "out")
    with pytest.raises(InputError, match="while it was being read"), whole_folder(out):
        write(out, "new")


def test_a_folder_made_while_the_work_ran_is_respected(tmp_path):
    out = tmp_path / "out"
    with staged_folder(out, kind="reduce", force=True) as folder:
        (folder / "rooms.csv").write_text("new")
        out.mkdir()
        (out / "notes.txt").write_text("mine")
    assert (visible(out), litter(tmp_path)) == ({"rooms.csv": "new", "notes.txt": "mine"}, [])


def test_edited_files_are_kept_and_do_not_stop_later_runs(tmp_path):
    out = earlier_result(tmp_path / "out")
    (out / "report.pdf").write_text("annotated")
    kept = {"report.pdf.bak": "annotated"}
    for backup in ("clusters.csv.bak", "clusters.csv.bak2"):
        (out / "clusters.csv").write_text(backup)
        with output_notes() as notes:
            write(out, "new")
        kept[backup] = backup
        assert visible(out) == NEW | kept
        assert [(note.code, backup in note.names) for note in notes] == [("output-edited", True)]
    with output_notes() as notes:
        write(out, "new")
    assert (visible(out), notes) == (NEW | kept, [])


def test_a_result_without_checksums_is_replaced_with_nothing_lost(tmp_path):
    out = shutil.copytree(ROOT / "tests/stored/format-1/reduce-corridor", tmp_path / "out")
    (out / "clusters.csv").write_text("mine")
    before = {path.read_bytes() for path in out.glob("[!.]*")}
    reduce = ("reduce", EXAMPLES / "corridor", "--rooms", 4, "--no-pdf", "--out", out)
    result = run(*reduce)
    assert (result.exit_code, "no checksums" in result.stderr) == (0, True)
    assert before <= {path.read_bytes() for path in out.iterdir()}
    assert not (out / "heaters.csv.bak").exists()  # the new one is the same
    again = run(*reduce)
    assert (again.exit_code, again.stderr) == (0, "")


def test_what_a_killed_run_of_the_first_release_left_is_named(tmp_path):
    (tmp_path / ".buildingreduce-x1" / "new").mkdir(parents=True)
    (tmp_path / ".buildingreduce-x1" / "old-rooms.csv").touch()
    with pytest.raises(InputError, match=r"buildingreduce-x1.new"), whole_folder(tmp_path):
        pass


@needs_fork
def test_check_completes_a_killed_reduction(tmp_path):
    out = tmp_path / "out"
    reduce = ("reduce", EXAMPLES / "corridor", "--fit", "none", "--no-pdf", "--out", out, "--rooms")
    run(*reduce, 3)
    if not (pid := os.fork()):
        renames = count()
        sys.addaudithook(lambda e, _: e == "os.rename" and next(renames) == 4 and os._exit(9))
        run(*reduce, 4)
        os._exit(0)
    assert (status(pid), (out / "rooms.csv").exists()) == (9, False)
    result = run("check", out)
    assert (result.exit_code, "4 rooms" in result.stdout) == (0, True)
    assert "Its result is now complete" in result.stderr
    assert json.loads((out / "summary.json").read_bytes())["rooms_after"] == 4
