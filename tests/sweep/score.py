"""Compare what a rescue saved, and what it said, with the truth."""

import re
from dataclasses import dataclass

from machine import SECTOR
from truth import Disc, Object

COLUMNS = INTACT, MOVED, REBUILT, DOUBTED, DAMAGED, UNMARKED, LOST, WRONG = (
    "Intact", "Moved", "Rebuilt", "Right, but doubted", "Data hit, named", "Data hit, no mark",
    "Lost, data untouched", "Wrong, unnamed")


@dataclass
class Damage:
    sectors: range
    filling: bytes
    is_marked: bool


def unescape(text: str) -> str:
    return re.sub(r"\\x(..)", lambda found: chr(int(found[1], 16)), text)


def as_damaged(file: Object, damage: Damage) -> bytes:
    """The best that can be had of a file: a sector that is known to be bad counts as zeros."""
    if not any(at in damage.sectors for at in file.sectors):
        return file.data
    data = bytearray(file.data)
    for index, at in enumerate(file.sectors):
        if at in damage.sectors:
            start = (at - damage.sectors.start) * SECTOR
            data[index * SECTOR : (index + 1) * SECTOR] = (
                bytes(SECTOR) if damage.is_marked else damage.filling[start : start + SECTOR])
    return bytes(data[: len(file.data)])


def is_named(result: dict) -> bool:
    """Whether the user is warned of its contents. To say that it has moved is no such warning."""
    return result["guess"] or bool(result["ranges"]) or result["outcome"] in ("partly-lost", "gone")


def holds(result: dict, data: bytes) -> bool:
    """A file whose map is lost has lost the length of its last sector, so it may be that much too long."""
    saved = result["data"]
    padded = result["outcome"] != "intact" and is_named(result) and len(saved) == -(-len(data) // SECTOR) * SECTOR
    return saved == data or padded and saved.startswith(data)


def ranges_cover(result: dict, data: bytes) -> bool:
    """Whether every byte that is not as in `data` lies in a range that is named."""
    size = max(len(data), len(result["data"]))
    ours, theirs = [*result["data"], *[-1] * size][:size], [*data, *[-1] * size][:size]
    for named in result["ranges"]:
        part = slice(named["offset"], None if named["length"] is None else named["offset"] + named["length"])
        ours[part] = theirs[part]
    return ours == theirs


class Score:
    """`verdicts` gives a column for each file of the disc, and for each that the rescue made up."""

    def __init__(self, disc: Disc, damage: Damage, objects: list[dict], folder: str) -> None:
        self.damage, self.folder, self.results, self.strays = damage, folder, {}, []
        self.named = {unescape(it[key]) for it in objects for key in ("path", "former_path")
                      if it[key] and (is_named(it) or it["outcome"] == "moved")}
        for result in objects:
            if not result["directory"] and result["saved_as"]:
                result["data"] = self.saved(result["saved_as"])
                path = unescape(result["path"])
                if path in disc.files and path not in self.results:
                    self.results[path] = result
                else:
                    self.strays.append(result)
        self.verdicts = {path: self.judge(path, file) for path, file in disc.files.items()}
        for stray in self.strays:
            if stray["outcome"] == "intact" and not self.is_under_named(unescape(stray["path"])):
                self.verdicts[f"{stray['path']} (made up)"] = WRONG

    def saved(self, name: str) -> bytes:
        with open(f"{self.folder}/{name}", "rb", buffering=0) as file:
            return file.read()

    def is_under_named(self, path: str) -> bool:
        return any(path[:at] in self.named for at, letter in enumerate(path + ".") if letter == ".")

    def has_attributes(self, result: dict, file: Object) -> bool:
        if result["saved_as"].endswith(".partial"):
            return False
        load, start, _, access = self.saved(result["saved_as"] + ".inf").split()[1:5]
        bits = sum(ours for ours, theirs in ((1, 16), (2, 32), (4, 1), (8, 2), (16, 8)) if int(access, 16) & theirs)
        return (int(load, 16), int(start, 16), bits) == (*file.attributes[:2], file.attributes[2] & 31)

    def take_stray(self, data: bytes) -> dict | None:
        for index, stray in enumerate(self.strays):
            if holds(stray, data):
                return self.strays.pop(index)
        return None

    def judge(self, path: str, file: Object) -> str:
        best, result = as_damaged(file, self.damage), self.results.get(path)
        if result and not self.has_attributes(result, file) and not self.is_under_named(path):
            return WRONG
        if result and holds(result, file.data):
            return REBUILT if result["outcome"] == "rebuilt" else DOUBTED if is_named(result) else INTACT
        # The bytes that a rescue could be expected to give, or else to name.
        knowable = file.data if self.damage.is_marked else best
        if result and holds(result, knowable):
            return UNMARKED
        if result and not (result["guess"] or ranges_cover(result, knowable)):
            return WRONG
        stray = self.take_stray(best)
        if stray and best == file.data:
            return MOVED if stray["outcome"] != "intact" or self.is_under_named(path) else WRONG
        if stray and not result:
            return UNMARKED if not self.damage.is_marked else DAMAGED if is_named(stray) else WRONG
        if not self.is_under_named(path):
            return WRONG
        return LOST if best == file.data else DAMAGED
