"""Accuracy, time and peak memory beside the peers, in one run: python benchmarks/run.py"""

import argparse
import tempfile
from pathlib import Path

import accuracy
import speed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=["accuracy", "speed"], help="default: both")
    parser.add_argument(
        "--plans",
        type=Path,
        help="keep the generated floorplans in this folder, and reuse any that are there",
    )
    options = parser.parse_args()
    if options.part != "speed":
        accuracy.report()
    if options.part != "accuracy":
        with tempfile.TemporaryDirectory() as scratch:
            speed.report(options.plans or Path(scratch), Path(scratch))


if __name__ == "__main__":
    main()
