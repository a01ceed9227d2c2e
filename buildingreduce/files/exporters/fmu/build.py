"""Rebuilds the FMU's libraries: python -m buildingreduce.files.exporters.fmu.build

It needs ziglang, which compiles for every platform on any one, and FMPy for the standard's headers.
"""

import hashlib
import struct
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

from buildingreduce.files.exporters.fmu.archive import BINARIES, LIBRARY_ENDINGS, sources

# FMI 2.0 has one folder for macOS, so its library holds the code for both processors.
TARGETS = {
    "win64": ("x86_64-windows-gnu",),
    "linux64": ("x86_64-linux-gnu.2.17",),
    "darwin64": ("x86_64-macos.10.13", "aarch64-macos.11.0"),
}
FLAGS = ("-std=c99", "-shared", "-O2", "-s", "-fvisibility=hidden", "-Wall", "-Werror")
PAGE_BITS = 14  # each part of a universal library starts on a page


def source_digest() -> str:
    """Of all that the libraries are built from. Each library holds it, as text."""
    digest = hashlib.sha256(repr((TARGETS, FLAGS)).encode())
    for name, text in sources().items():
        digest.update(f"{name}\n{text}".encode())
    return digest.hexdigest()


def main() -> None:
    fmpy = find_spec("fmpy")
    if fmpy is None or fmpy.origin is None or find_spec("ziglang") is None:
        sys.exit("Install the compiler and the headers first: pip install ziglang fmpy")
    headers = Path(fmpy.origin).parent / "c-code"
    for platform, targets in TARGETS.items():
        parts = [_compile(target, LIBRARY_ENDINGS[platform], headers) for target in targets]
        path = BINARIES / f"{platform}.bin"
        path.write_bytes(_universal(parts) if parts[1:] else parts[0])
        print(f"{path}: {path.stat().st_size:,} bytes")


def _compile(target: str, ending: str, headers: Path) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        for name, text in sources().items():
            Path(folder, name).write_text(text, encoding="utf-8", newline="\n")
        command = [sys.executable, "-m", "ziglang", "cc", "-target", target, *FLAGS]
        command += [f"-I{headers}", f'-DSOURCE_DIGEST="{source_digest()}"', "-o", f"model{ending}"]
        command += [name for name in sources() if name.endswith(".c")]
        subprocess.run(command, cwd=folder, check=True)
        return Path(folder, f"model{ending}").read_bytes()


def _universal(parts: list[bytes]) -> bytes:
    """Mach-O libraries behind a table of their processors and places, as lipo joins them."""
    table, body = struct.pack(">II", 0xCAFEBABE, len(parts)), b""
    page = 1 << PAGE_BITS
    for part in parts:
        body += bytes(-len(body) % page)
        processor = struct.unpack_from("<II", part, 4)
        table += struct.pack(">5I", *processor, page + len(body), len(part), PAGE_BITS)
        body += part
    return table.ljust(page, b"\0") + body


if __name__ == "__main__":
    main()
