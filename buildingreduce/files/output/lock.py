"""A lock between processes, which the operating system releases however its holder ends.

The lock's file and folder exist only while it is held. Locking libraries leave the file behind,
which would put it in every result.
"""

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from buildingreduce.files.output.interrupts import uninterrupted

PATIENCE = 3.0  # s: enough for another run to move its files, but not to make them
_TAKEN = (errno.EAGAIN, errno.EACCES, errno.EDEADLK)


class BusyError(Exception):
    """Another process, or another thread, holds the lock."""


@contextmanager
def holding(folder: Path) -> Iterator[None]:
    """Make this folder and have it alone. Afterwards it is removed, if it is empty."""
    path, descriptor = folder / "lock", None
    deadline = time.monotonic() + PATIENCE
    try:
        while descriptor is None:
            with uninterrupted():
                descriptor = _acquire(path)
            if descriptor is None:
                if time.monotonic() > deadline:
                    raise BusyError
                time.sleep(0.02)
        yield
    finally:
        with uninterrupted():
            if descriptor is not None:
                _release(path, descriptor)


def _acquire(path: Path) -> int | None:
    with suppress(FileExistsError):
        path.parent.mkdir()
    if path.parent.is_symlink():  # cleaning up would follow it
        raise OSError(errno.ELOOP, f"{path.parent.name} is a link")
    try:
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    except FileNotFoundError:  # the last holder has just removed the folder
        return None
    except OSError:
        with suppress(OSError):
            path.parent.rmdir()
        raise
    with suppress(FileNotFoundError):
        # The last holder may have deleted this file since it was opened.
        if _lock(descriptor) and os.path.samestat(os.fstat(descriptor), path.stat()):
            return descriptor
    os.close(descriptor)
    return None


def _lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in _TAKEN  # a file system without locks can still be written
    return True


def _release(path: Path, descriptor: int) -> None:
    # Windows deletes no open file. Elsewhere, closing first would let a second holder in.
    if sys.platform == "win32":
        import msvcrt

        with suppress(OSError):
            msvcrt.locking(descriptor, msvcrt.LK_UNLCK, 1)
        os.close(descriptor)
    with suppress(OSError):
        path.unlink()
        path.parent.rmdir()
    if sys.platform != "win32":
        os.close(descriptor)
