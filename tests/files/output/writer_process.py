"""A run for tests to kill: writer_process.py OUT TEXT [SIGNAL STEP].

It sends itself the signal just before its STEPth change to the file system. With the signal
"wait", it says so once its files are staged, and goes on when its standard input closes.
"""

import os
import signal
import sys
from itertools import count

from buildingreduce.domain.errors import InputError
from buildingreduce.files.output.destination import staged_folder

NAMES = ("rooms.csv", "walls.csv", "clusters.csv")


def write(out, text, ending="", step=0):
    steps = count()

    def watch(event, _):
        if event in ("os.rename", "os.remove", "os.rmdir", "os.mkdir") and next(steps) == int(step):
            os.kill(os.getpid(), getattr(signal, ending))

    if ending.startswith("SIG"):
        sys.addaudithook(watch)
    with staged_folder(out, kind="reduce") as folder:
        for name in NAMES:
            (folder / name).write_text(text)
        if ending == "wait":
            print("staged", flush=True)
            sys.stdin.read()


if __name__ == "__main__":
    try:
        write(*sys.argv[1:])
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
