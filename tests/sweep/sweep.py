#!/usr/bin/env python3
"""Damage each kind of sector on Acorn discs, rescue them, and count what comes back.

It fails if a file is wrong without being named, or if fewer than 98% of the files whose map alone was lost come back.
"""

import argparse
import json
import os
import random
import shutil
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

TESTS = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(TESTS / "server"))
sys.dont_write_bytecode = True

import score  # noqa: E402
from machine import SECTOR  # noqa: E402
from published import published  # noqa: E402
from truth import Disc, corpus  # noqa: E402

KINDS = ["info", "bitmap", "file map, first", "file map, later", "directory map", "directory data", "root map",
         "root data", "Passwords map", "Passwords data", "file data", "track"]
MAP_KINDS = ["file map, first", "file map, later", "Passwords map"]
MARKED_KINDS = ["file map, first", "directory data", "file data", "track"]
MARKS = ["map file", "filler"]
ROWS = [(kind, fill) for kind in KINDS for fill in ["zeros", "noise"] + MARKS * (kind in MARKED_KINDS)]
GOAL = 0.98


def cases(disc: Disc, kind: str, fill: str, options: argparse.Namespace) -> Iterator[score.Damage]:
    """Each row has its own random numbers, so that it can be run again alone."""
    chance = random.Random(f"{options.seed} {disc.name} {kind} {fill}")
    # A rescue of a thousand files takes far longer, and first maps are the commonest structure.
    count = options.trials * (2 if kind == "file map, first" else 1)
    count = -(-count // 4) if len(disc.files) > 500 else count
    targets = disc.targets(kind)
    chance.shuffle(targets)
    for sectors in targets[:count]:
        size = len(sectors) * SECTOR
        filling = {"zeros": bytes(size), "filler": b"-=[BAD SECTOR]=-" * (size // 16)}.get(fill) or chance.randbytes(size)
        yield score.Damage(sectors, filling, fill in MARKS)


class Sweep:
    def __init__(self, options: argparse.Namespace, work: Path) -> None:
        self.options, self.work = options, work
        self.counts, self.failures, self.misses = defaultdict(Counter), [], []
        self.maps_lost = self.accepted = self.repaired = 0

    def afstool(self, *words: str | Path) -> subprocess.CompletedProcess:
        return subprocess.run([self.options.afstool, *words], capture_output=True, timeout=300)

    def map_file(self, disc: Disc, sectors: range) -> list[str]:
        start, end = sectors.start * SECTOR, sectors.stop * SECTOR
        blocks = [(0, start, "+"), (start, end - start, "-"), (end, len(disc.disc) - end, "+")]
        (self.work / "map").write_text("0x0 + 1\n" + "".join(f"{at:#x} {n:#x} {mark}\n" for at, n, mark in blocks if n > 0))
        return ["--bad-sectors", str(self.work / "map")]

    def rescue(self, disc: Disc, damage: score.Damage, arguments: list, case: str) -> dict[str, str]:
        folder = self.work / "out"
        done = self.afstool("rescue", "--json", *arguments, folder)
        if done.returncode not in (0, 1) or not done.stdout:
            self.failures.append(f"{case}: status {done.returncode}: {done.stderr.decode().strip()}")
            verdicts = dict.fromkeys(disc.files, score.LOST)
        else:
            verdicts = score.Score(disc, damage, json.loads(done.stdout)["objects"], str(folder)).verdicts
        shutil.rmtree(folder, ignore_errors=True)
        wrong = [path for path, verdict in verdicts.items() if verdict == score.WRONG]
        if wrong:
            self.failures.append(f"{case}: {len(wrong)} wrong without being named: {' '.join(wrong[:4])}")
        if done.returncode == 0 and {score.MOVED, score.DAMAGED, score.LOST} & set(verdicts.values()):
            self.failures.append(f"{case}: status 0, though not every file is right")
        return verdicts

    def show_server(self, image: Path, arguments: list, case: str) -> None:
        done = self.afstool("repair", "--quiet", *arguments)
        said = done.stderr
        if done.returncode == 0:
            done = subprocess.run([sys.executable, "-B", TESTS / "server/l3", "accept", image], capture_output=True)
            said = done.stdout + done.stderr
        self.repaired += 1
        self.accepted += done.returncode == 0
        if done.returncode:
            self.failures.append(f"{case}: after repair: {' / '.join(said.decode('latin-1').splitlines()[:3])}")

    def trial(self, disc: Disc, kind: str, fill: str, damage: score.Damage) -> None:
        image, start = self.work / disc.name, damage.sectors.start * SECTOR
        case = f"{disc.name}, {kind}, {fill}, {len(damage.sectors)} from sector {damage.sectors.start}"
        damaged = disc.disc[:start] + damage.filling + disc.disc[start + len(damage.filling) :]
        image.write_bytes(damaged)
        arguments = [*(self.map_file(disc, damage.sectors) if fill == "map file" else []), image]
        verdicts = self.rescue(disc, damage, arguments, case)
        if image.read_bytes() != damaged:
            self.failures.append(f"{case}: the rescue changed the image")
        self.counts[kind, fill].update([*verdicts.values(), "Trials"])
        if kind in MAP_KINDS:
            path = disc.owner[damage.sectors.start]
            self.maps_lost += 1
            if verdicts[path] not in (score.INTACT, score.REBUILT, score.DOUBTED):
                self.misses.append(f"{case}: {path}: {verdicts[path].lower()}")
        if self.options.server:
            self.show_server(image, arguments, case)
        for left in self.work.iterdir():
            left.unlink()

    def print_table(self) -> None:
        columns = ["Trials", *score.COLUMNS]
        rows = [(*row, self.counts[row]) for row in ROWS if row in self.counts]
        print("| Damaged | With |", " | ".join(columns), "|\n|---|---|" + "--:|" * len(columns))
        for kind, fill, counts in [*rows, ("all", "", sum(self.counts.values(), Counter()))]:
            print(f"| {kind} | {fill} |", " | ".join(f"{counts[column]:,}" for column in columns), "|")

    def conclude(self) -> bool:
        back = self.maps_lost - len(self.misses)
        self.print_table()
        if self.maps_lost:
            print(f"\nOf {self.maps_lost} files whose map alone was lost, {back} came back under their names"
                  f" ({back / self.maps_lost:.1%}).")
        if self.repaired:
            print(f"The server accepted {self.accepted} of {self.repaired} repaired discs.")
        if back < GOAL * self.maps_lost:
            self.failures.append(f"fewer than {GOAL:.0%} came back")
        if not self.counts:
            self.failures.append("no trial was chosen")
        sys.stdout.flush()
        for line in [f"not back: {miss}" for miss in self.misses] + [f"FAIL: {failure}" for failure in self.failures]:
            print(line, file=sys.stderr)
        return not self.failures


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("afstool")
    parser.add_argument("--trials", type=int, default=20, help="for each disc and row (default: %(default)s)")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--disc", default="", help="only discs whose names hold this")
    parser.add_argument("--kind", default="", help="only rows whose kind of sector holds this")
    parser.add_argument("--no-real", action="store_true", help="leave out the real disc, which npm must fetch")
    parser.add_argument("--server", action="store_true", help="also repair each disc, and have the server accept it")
    options = parser.parse_args()
    discs = corpus(TESTS / "data") + ([] if options.no_real else [Disc("real.dat", published("scsi.dat").read_bytes())])
    # Most of the time goes in making and deleting small files, which is quickest in memory.
    with tempfile.TemporaryDirectory(dir="/dev/shm" if os.access("/dev/shm", os.W_OK) else None) as work:
        sweep = Sweep(options, Path(work))
        for disc in (disc for disc in discs if options.disc in disc.name):
            for kind, fill in (row for row in ROWS if options.kind in row[0]):
                for damage in cases(disc, kind, fill, options):
                    sweep.trial(disc, kind, fill, damage)
        return not sweep.conclude()


if __name__ == "__main__":
    sys.exit(main())
