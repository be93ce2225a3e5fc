#!/usr/bin/env python3
"""Make a sample of a kind that libafs opens but does not create.

Usage: foreign.py oxfstool|atari|dos1|logical FILE
"""
import lzma
import os
import struct
import subprocess
import sys
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
os.environ["PATH"] += ":/usr/sbin:/sbin"
os.environ["MTOOLS_SKIP_CHECK"] = "1"


def run(*command):
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def furnish(image):
    run("mmd", "-i", image, "::DIR")
    for name in "::ONE.TXT", "::DIR/A long name.text":
        run("mcopy", "-i", image, TOP / "COPYING", name)
    return bytearray(image.read_bytes())


def table(kind, start, count):
    return bytes(446) + struct.pack("<4xB3xII", kind, start, count) + bytes(48) + b"\x55\xAA"


def make(kind, image):
    if kind == "oxfstool":
        return lzma.decompress((TOP / "tests/data/oxfstool.img.xz").read_bytes())
    if kind == "atari":
        run("mkfs.fat", "--invariant", "-C", "-A", image, "2000")
        return furnish(image)
    run("mformat", "-C", "-N", "1", "-f", "160", "-i", image)
    volume = furnish(image)
    if kind == "dos1":
        volume[2:512] = bytes(510)
        return volume
    sectors = len(volume) // 512
    return table(5, 1, sectors + 1) + table(1, 1, sectors) + volume


target = Path(sys.argv[2])
target.unlink(missing_ok=True)
target.write_bytes(make(sys.argv[1], target))
