"""Plain messages for a place that cannot be written."""

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from buildingreduce.domain.errors import InputError, argument


def another_out() -> str:
    return f"another {argument('out')}"


def locked() -> str:
    mend = f"Close or unlock it, or choose {another_out()}"
    return f"it is read-only, or open in another program. {mend}"


def existing_folder(folder: Path) -> Path:
    """The folder, or its nearest parent that exists."""
    found = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    if not found.is_dir():
        raise InputError(f"{found} is a file, not a folder. Choose {another_out()}.")
    return found


def check_writable(path: Path) -> None:
    # Renaming ignores a file's own permissions, so they are honoured here.
    marked = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
    if not path.stat().st_mode & marked or not os.access(path, os.W_OK):
        raise InputError(
            f"Cannot write {path}: it is read-only. Unlock it, or choose {another_out()}."
        )


def check_replaceable(path: Path) -> None:
    if not path.is_file():
        raise InputError(
            f"Cannot write {path}: it is a folder or a device. Choose {another_out()}."
        )
    check_writable(path)


@contextmanager
def plain_errors(out: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            cause = f"the disk is full. Free some space, or choose {another_out()}"
        elif isinstance(error, PermissionError):
            cause = locked()
        else:
            cause = f"{(error.strerror or str(error)).lower()}. Choose {another_out()}"
        raise InputError(f"Cannot write {out}: {cause}. Nothing was changed.") from error
