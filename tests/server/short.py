#!/usr/bin/env python3
"""Change short copies of the real disc, and leave them in a folder for judge.py.

Usage: short.py AFSTOOL REAL-DISC FOLDER
"""

import subprocess
import sys
from pathlib import Path

from audit import Audit
from machine import SECTOR


def main():
    afstool, real, folder = sys.argv[1:]
    whole = Path(real).read_bytes()
    owners = Audit(whole.ljust(len(whole) + 256 * SECTOR, b"\0")).owner
    end = (max(at for at, owner in owners.items() if owner.startswith("$")) + 1) * SECTOR

    def change(name, size, verb, *words, status=0):
        image = Path(folder, f"real-{name}.dat")
        image.write_bytes(whole[:size])
        done = subprocess.run([afstool, verb, image, *words], capture_output=True, text=True)
        if done.returncode != status or status and image.read_bytes() != whole[:size]:
            sys.exit(f"{verb} of {image.name} gave status {done.returncode}: {done.stderr}")
        image.with_suffix(".dsc").unlink(missing_ok=True)  # The judge takes every file for an image.
        return done.stdout

    # The disc is short as it is published. Cut at `end`, it still has every object.
    for name, size in ("published", len(whole)), ("trimmed", end):
        change(f"{name}-put", size, "put", __file__, "New")
        change(f"{name}-compact", size, "compact")
        change(f"{name}-resize", size, "resize", "--cylinders", "320" if size == end else "300")
    for command in ("put", __file__, "New"), ("compact",), ("resize", "--cylinders", "320"):
        change("cut", end - SECTOR, *command, status=1)
    if "short-image" not in change("cut", end - SECTOR, "repair"):
        sys.exit("repair did not say what the image had lost")


if __name__ == "__main__":
    main()
