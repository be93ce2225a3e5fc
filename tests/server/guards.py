#!/usr/bin/env python3
"""Have the server fill large cylinders: it must damage an unguarded disc, and no disc of ours.

Usage: guards.py AFSTOOL

doc/formats/acorn.md describes the fault under "Guards".
"""

import concurrent.futures
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from audit import Audit, is_guard
from l3server import Server, ServerError
from machine import SECTOR, Halted

CYLINDERS, WIDE, DIRECTORIES, DISC_FULL = 6, 528, 8, 0xC6


def fill(disc):
    """Save and replace small files until the disc has often been full. Returns what is then wrong."""
    rng, files, refusals = random.Random(1), {}, 0
    try:
        server = Server(disc)
        server.login("Syst")
        server.set_quota("Syst", 1 << 30)
        for n in range(DIRECTORIES):
            server.star(f"CDIR $.D{n}")
        while refusals < 50:
            path, data = f"$.D{rng.randrange(DIRECTORIES)}.F{rng.randrange(100)}", rng.randbytes(rng.randrange(1, 3000))
            try:
                server.save(path, data)
                files[path] = data
            except ServerError as error:
                if error.number != DISC_FULL:
                    raise
                refusals += 1
                for path in rng.sample(sorted(files), 20):
                    server.star(f"DELETE {path}")
                    del files[path]
        changed = [f"{path} came back changed" for path, data in files.items() if server.load(path) != data]
    except (ServerError, Halted) as error:
        changed = [f"the server says: {error}"]
    return Audit(disc).problems + changed


def unguard(image):
    """Leave an empty disc as WFSINIT would have made it."""
    disc = bytearray(image.read_bytes())
    for cylinder in range(1, CYLINDERS):
        for offset in filter(is_guard, range(WIDE)):
            disc[cylinder * WIDE * SECTOR + offset // 8] |= 1 << offset % 8
    image.write_bytes(disc)


def make_discs(afstool, folder):
    def run(verb, name, *words):
        command = [afstool, verb, folder / name, *map(str, words)]
        return subprocess.run(command, check=True, capture_output=True, text=True).stdout

    # 263 sectors is the largest cylinder with no guard, and 2040 the largest of all.
    run("init", "narrow", "--cylinders", CYLINDERS + 3, "--heads", 1, "--sectors-per-track", 263)
    run("init", "widest", "--cylinders", 3, "--heads", 60, "--sectors-per-track", 34)
    for name in "new", "repaired", "unguarded", "compacted", "resized":
        run("init", name, "--cylinders", CYLINDERS, "--heads", 16)
    (folder / "file").write_bytes(bytes(100_000))
    for name in "unguarded", "compacted", "resized":
        unguard(folder / name)
        run("put", name, folder / "file", "Big")
    run("compact", "compacted")
    run("resize", "resized", "--cylinders", CYLINDERS + 1)
    with open(folder / "repaired", "r+b") as image:
        image.seek(3 * WIDE * SECTOR)
        image.write(b"\xff" * SECTOR)
    run("repair", "repaired")
    discs = {}
    for name in "unguarded", "narrow", "widest", "new", "repaired", "compacted", "resized":
        if ("geometry" in run("check", name)) != (name == "unguarded"):
            sys.exit(f"check is wrong about the guards of the {name} disc")
        discs[name] = bytearray((folder / name).read_bytes())
    return discs


def main():
    with tempfile.TemporaryDirectory() as folder:
        discs = make_discs(sys.argv[1], Path(folder))
    with concurrent.futures.ProcessPoolExecutor(os.cpu_count()) as pool:
        problems = dict(zip(discs, pool.map(fill, discs.values())))
    control = problems.pop("unguarded")
    if not control:
        sys.exit("the server did not damage the unguarded disc, so this test shows nothing")
    for name, found in problems.items():
        if found:
            sys.exit(f"the server damaged the {name} disc: {found[:5]}")
    print(f"guards: {len(problems)} discs stayed sound; the unguarded one has {len(control)} problems: {control[0]}")


if __name__ == "__main__":
    main()
