"""The hidden record of a result: its files, with checksums that show which were edited since."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

RECORD = ".buildingreduce.json"


@dataclass(frozen=True)
class Record:
    kind: str = ""  # the command that wrote the result
    checksums: Mapping[str, str] = field(default_factory=dict)  # by file; "" where none is stored
    backups: frozenset[str] = frozenset()  # files that runs have set aside in this folder


def checksum(path: Path) -> str:
    """A file's SHA-256, or "" for anything else."""
    if not path.is_file():
        return ""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def read_record(folder: Path) -> Record:
    """A folder with a damaged record, or with none, holds no result."""
    try:
        stored = json.loads((folder / RECORD).read_bytes())
        checksums = {name: stored.get("sha256", {}).get(name, "") for name in stored["files"]}
        return Record(stored["kind"], checksums, frozenset(stored.get("backups", ())))
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return Record()


def write_record(folder: Path, kind: str, names: Iterable[str], backups: Iterable[str]) -> None:
    checksums = {name: checksum(folder / name) for name in sorted(names)}
    stored = {"format": 1, "kind": kind, "files": list(checksums), "sha256": checksums}
    if backups := sorted(backups):
        stored["backups"] = backups
    (folder / RECORD).write_text(json.dumps(stored, indent=1) + "\n", encoding="utf-8")
