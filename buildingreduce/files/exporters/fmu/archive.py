"""The FMU's files: its description, its matrices, the libraries and their sources."""

import hashlib
import struct
import uuid
import zipfile
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.dynamics.state_space import state_space
from buildingreduce.domain.notes import Note
from buildingreduce.files.exporters.fmu.description import Variables, model_description
from buildingreduce.files.exporters.identifiers import model_identifier

SOURCES, BINARIES = (Path(__file__).with_name(folder) for folder in ("sources", "binaries"))
LIBRARY_ENDINGS = {"win64": ".dll", "linux64": ".so", "darwin64": ".dylib"}
MAGIC = b"BRFMU001"  # with the layout in `_resource`, as sources/model.c reads it
SLOWEST = 1e-9  # 1/s: stands in for the fastest rate of a building whose A is zero
UNIX, PROGRAM, DOCUMENT = 3, 0o100755, 0o100644  # a zip entry's system and modes


def sources() -> dict[str, str]:
    """The C files' text by name, whatever line endings the checkout gave them."""
    return {path.name: path.read_text(encoding="utf-8") for path in sorted(SOURCES.glob("*.[ch]"))}


def write_fmu(building: Building, path: Path, initial: float) -> list[Note]:
    """Write an FMU whose temperatures start at `initial` [°C]. The notes name what was renamed."""
    model = state_space(building)
    variables = Variables(model, initial)
    rows = sp.block_array([[model.A, model.B], [model.C, model.D]], format="csr")
    rows.eliminate_zeros()
    rows.sort_indices()
    numbers = _resource(rows, len(model.states), variables.start_values)
    digest = hashlib.sha256(numbers + repr(variables.all).encode()).digest()
    guid = f"{{{uuid.UUID(bytes=digest[:16], version=4)}}}"
    identifier = model_identifier(path)
    compiled = [name for name in sources() if name.endswith(".c")]
    description = model_description(building.name, identifier, guid, variables, rows, compiled)
    files = {
        "modelDescription.xml": description,
        "resources/model.bin": MAGIC + guid.encode().ljust(40, b"\0") + numbers,
    }
    files |= {f"sources/{name}": text.encode() for name, text in sources().items()}
    for platform, ending in LIBRARY_ENDINGS.items():
        library = BINARIES / f"{platform}.bin"
        files[f"binaries/{platform}/{identifier}{ending}"] = library.read_bytes()
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)  # with no date, so that every run gives the same bytes
            entry.create_system = UNIX
            entry.external_attr = (PROGRAM if name.startswith("binaries") else DOCUMENT) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return variables.notes


def _resource(rows: sp.csr_array, states: int, start: FloatArray) -> bytes:
    """The counts, a bound on A's eigenvalues, the start values, and the rows of [A B; C D]."""
    # Gershgorin's circles hold every eigenvalue.
    fastest = max(abs(rows[:states, :states]).sum(axis=1).max(), SLOWEST)
    counts = (states, rows.shape[1] - states, rows.shape[0] - states, rows.nnz)
    arrays = ((start, "<f8"), (rows.data, "<f8"), (rows.indptr, "<u4"), (rows.indices, "<u4"))
    content = (np.asarray(array, kind).tobytes() for array, kind in arrays)
    return struct.pack("<4Id", *counts, fastest) + b"".join(content)
