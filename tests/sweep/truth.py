"""What a sound disc holds, and in which sectors, found without the library."""

import hashlib
import lzma
from dataclasses import dataclass, field
from pathlib import Path

from audit import Audit, number
from machine import SECTOR


@dataclass
class Object:
    data: bytes
    maps: list[int]
    sectors: list[int]
    is_directory: bool = False
    attributes: tuple = field(default=())  # load, exec, and the access byte


class Disc(Audit):
    """`objects` has every file and directory, by path."""

    def __init__(self, name: str, image: bytes) -> None:
        self.name, self.objects, self.runs = name, {}, []
        super().__init__(image)
        if self.problems:
            raise SystemExit(f"{name} is not sound: {self.problems[0]}")
        self.files = {path: it for path, it in self.objects.items() if not it.is_directory}
        self.per_track = 16 if self.per_cylinder <= 32 else 33

    def claim(self, path: str, start: int, count: int) -> bool:
        self.runs.append((start, count))
        return super().claim(path, start, count)

    def read(self, path: str, sin: int) -> bytes:
        self.runs = []
        data = super().read(path, sin)
        # Each map block is claimed before its extents, of which it has at most 48.
        maps = [start for start, _ in self.runs[::49]]
        sectors = [at for start, count in self.runs if start not in maps for at in range(start, start + count)]
        self.objects[path] = Object(data, maps, sectors)
        return data

    def directory(self, path: str, sin: int) -> None:
        super().directory(path, sin)
        self.objects[path].is_directory = True
        data = self.objects[path].data
        for at in self.chain(path, data, 0, set()):
            child = self.objects[f"{path}.{data[at + 2 : at + 12].decode('latin-1').rstrip()}"]
            child.attributes = (number(data[at + 12 : at + 16]), number(data[at + 16 : at + 20]), data[at + 20])

    def agree_with(self, listing: Path) -> None:
        """Make sure of the truth, by the server's own listing."""
        rows = [row.split("\t") for row in listing.read_text("latin-1").splitlines()]
        theirs = {row[0]: row[6] for row in rows if row[6] != "-"}
        if theirs != {path: hashlib.sha256(it.data).hexdigest() for path, it in self.files.items()}:
            raise SystemExit(f"{self.name} does not read as {listing} says")

    def targets(self, kind: str) -> list[range]:
        """Each place where damage of this kind can fall."""
        root, accounts = self.objects["$"], self.objects["$.Passwords"]
        files = [it for it in self.files.values() if it is not accounts]
        directories = [it for it in self.objects.values() if it.is_directory and it is not root]
        if kind == "track":
            tracks = sorted({0} | {at // self.per_track for at in self.owner})
            return [range(track * self.per_track, (track + 1) * self.per_track) for track in tracks]
        sectors = {
            "info": [at for at, owner in self.owner.items() if owner == "an info sector"],
            "bitmap": [at for at, owner in self.owner.items() if owner == "a bitmap"],
            "file map, first": [it.maps[0] for it in files],
            "file map, later": [at for it in files for at in it.maps[1:]],
            "directory map": [at for it in directories for at in it.maps],
            "directory data": [at for it in directories for at in it.sectors],
            "root map": root.maps,
            "root data": root.sectors,
            "Passwords map": accounts.maps,
            "Passwords data": accounts.sectors,
            "file data": [at for it in files for at in it.sectors],
        }[kind]
        return [range(at, at + 1) for at in sectors if (at + 1) * SECTOR <= len(self.disc)]


def corpus(folder: Path) -> list[Disc]:
    """Each disc that has a listing by the server."""
    discs = []
    for listing in sorted(folder.glob("*.tsv")):
        for packed in (listing.with_suffix(ending) for ending in (".dat.xz", ".img.xz")):
            if packed.exists():
                discs.append(Disc(packed.stem, lzma.decompress(packed.read_bytes())))
                discs[-1].agree_with(listing)
    return discs
