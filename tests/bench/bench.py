#!/usr/bin/env python3
"""What `make bench` runs, in the build folder. doc/performance.md has the method.

Usage: bench.py SOURCE [PART...]    The parts: tar memory scale fat embed
"""

import os
import random
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

RUNS = int(os.environ.get("BENCH_RUNS", "7"))
MAKE = os.environ.get("MAKE", "make")
MIB = 1 << 20


def sh(command):
    return subprocess.run(command, shell=True, check=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True).stdout


def race(*entrants, runs=RUNS):
    """Median seconds for each (set-up, command). They take turns, so that drift hits all alike."""
    times = [[] for _ in entrants]
    for _ in range(runs):
        for (set_up, command), taken in zip(entrants, times):
            sh(f"{set_up or ':'}; sync")
            start = time.perf_counter()
            sh(command)
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken) for taken in times]


def row(work, ours, baseline="", result=""):
    print(f"| {work} | {ours} | {baseline} | {result} |", flush=True)


def compare(work, ours, name, theirs):
    row(work, f"{ours * 1000:.0f} ms", f"{name}: {theirs * 1000:.0f} ms", f"{ours / theirs:.2f} times")


def make_tree(name, folders):
    """200 files of 0 to 20 KB in each folder."""
    rng = random.Random(1)
    for folder in range(folders):
        Path(name, f"D{folder}").mkdir(parents=True)
        for file in range(200):
            Path(name, f"D{folder}", f"F{file}").write_bytes(rng.randbytes(rng.randrange(20001)))


def init(image, size="500MB", more=""):
    return f"rm -f {image}; afstool init {image} --size {size} {more}"


def against_tar():
    ours, theirs = race((init("a.dat"), "afstool import a.dat tree"), ("rm -f a.tar", "tar cf a.tar tree && sync a.tar"))
    compare("import", ours, "`tar cf`, `sync`", theirs)
    # Each run gets a new folder: ext4 is slow to reuse the inodes of one just deleted.
    fresh = "mkdir -p old; [ ! -e out ] || mv out $(mktemp -u old/XXXXXX); mkdir out"
    ours, theirs = race((fresh, "afstool export --meta none a.dat out"), (fresh, "tar xf a.tar -C out"))
    sh("diff -r tree out/tree")
    compare("export", ours, "`tar xf`", theirs)
    ours, theirs = race(("", "afstool check a.dat"), ("", "cat a.dat >/dev/null"))
    compare("check", ours, "`cat`", theirs)
    made, read = race(("rm -f new.dat", "afstool init new.dat --size 500MB"), ("", "afstool cat a.dat D7.F7 >/dev/null"))
    row("init", f"{made * 1000:.0f} ms", "", f"{os.stat('new.dat').st_blocks * 512 / 1e6:.0f} MB on the host (sparse)")
    row("open, and read one file", f"{read * 1000:.0f} ms")


def peak(command):
    sh(f"/usr/bin/time -f %M -o peak {command} >/dev/null")
    return int(Path("peak").read_text()) * 1024 / MIB


def memory():
    sh(init("a.dat"))
    row("memory: import", f"{peak('afstool import a.dat tree'):.0f} MiB")
    for work in ("check a.dat", "ls -R a.dat", "export a.dat peak-out"):
        row(f"memory: {work.split()[0]}", f"{peak('afstool ' + work):.1f} MiB")


def workloads(name, tree, size):
    """Each kind of work on one size of disc. For repair, the root is wiped."""
    sh(f"{init(name, size)}; afstool import {name} {tree}; cp --sparse=always {name} {name}.hurt")
    with open(f"{name}.hurt", "r+b") as image:
        image.seek(0xF6)
        image.seek(int.from_bytes(image.read(3), "little") * 256 + 31)
        image.seek(int.from_bytes(image.read(3), "little") * 256)
        image.write(bytes(256))
    return {
        "import": (init("w.dat", size), f"afstool import w.dat {tree}"),
        "export": ("", f"afstool export --meta none {name} $(mktemp -u out-XXXXXX)"),
        "check": ("", f"afstool check {name}"),
        "repair": (f"cp --sparse=always {name}.hurt w.dat", "afstool repair w.dat"),
        "compact": (f"cp --sparse=always {name} w.dat", "afstool compact w.dat"),
    }


def scale():
    make_tree("tenth", 5)
    sizes = [workloads("s.dat", "tenth", "50MB"), workloads("m.dat", "tenth", "500MB"), workloads("l.dat", "tree", "500MB")]
    for work in sizes[0]:
        small, medium, large = race(*(size[work] for size in sizes), runs=min(RUNS, 5))
        compare(f"{work}: ten times the files", large, "1,000 files", medium)
        compare(f"{work}: ten times the disc", medium, "50 MB", small)


def against_mtools():
    blank = init("f.img", more="--format fat16")
    ours, theirs = race((blank, "afstool import f.img tree"), (blank, "mcopy -s -i f.img tree/* :: && sync f.img"))
    compare("FAT16 import", ours, "`mcopy -s`, `sync`", theirs)
    ours, theirs = race(
        ("", "afstool export --meta none f.img $(mktemp -d out-XXXXXX)"), ("", "mcopy -s -i f.img '::*' $(mktemp -d out-XXXXXX)")
    )
    compare("FAT16 export", ours, "`mcopy -s`", theirs)


def per_read(options, pattern):
    few, many = (re.search(pattern, sh(f"valgrind {options} ./read_at {n}"))[1] for n in (1000, 11000))
    return (int(many.replace(",", "")) - int(few.replace(",", ""))) / 10000


def code_size(layer):
    objects = " ".join(map(str, layer.glob("**/.libs/*.o")))
    sizes = re.findall(r"^\.(?:text|rodata|data)\S* +(\d+)", sh(f"size -A {objects}"), re.MULTILINE)
    return sum(map(int, sizes)) / 1000


def embedding(source, library):
    sh(f"cc -O2 -I{source}/include {source}/tests/bench/read_at.c -L{library} -lafs -o read_at")
    row("`afs_read_at`", f"{per_read('--tool=callgrind', r'refs: +([0-9,]+)'):.0f} instructions")
    row("`afs_read_at`", f"{per_read('', r'usage: ([0-9,]+) allocs'):.0f} allocations")
    sh(f"mkdir small; cd small; {source}/configure --with-formats=acorn --disable-static --without-doxygen CFLAGS=-Os")
    sh(f"cd small; {MAKE} -j2 lib/libafs.la; strip -o libafs.so lib/.libs/libafs.so")
    folders = sorted(Path("small/lib").glob("[a-z]*/"))
    layers = {layer.name: code_size(layer) for layer in folders if any(layer.glob("**/.libs/*.o"))}
    whole = sum(layers.values())
    row("code and constants, `-Os`: the Acorn formats", f"{whole - layers['bulk']:.0f} KB")
    row("the same with merge, import and export", f"{whole:.0f} KB", ", ".join(f"{n} {kb:.0f}" for n, kb in layers.items()))
    row("that shared library as a file, stripped", f"{os.stat('small/libafs.so').st_size / 1000:.0f} KB")


def main():
    source, *parts = sys.argv[1:]
    source, build = os.path.abspath(source), os.getcwd()
    with tempfile.TemporaryDirectory(prefix="bench-", dir=build) as work:
        # Installed, since libtool's wrapper script would be timed too.
        sh(f"{MAKE} install-exec DESTDIR={work}/root")
        library = next(Path(work).glob("root/**/libafs.*")).parent
        os.environ["LD_LIBRARY_PATH"] = str(library)
        os.environ["PATH"] = f"{next(Path(work).glob('root/**/bin'))}:{os.environ['PATH']}"
        os.chdir(work)
        make_tree("tree", 50)
        row("Work", "libafs", "Baseline", "Result")
        row(*["---"] * 4)
        steps = {"tar": against_tar, "memory": memory, "scale": scale}
        steps.update({"fat": against_mtools} if shutil.which("mcopy") else {})
        steps["embed"] = lambda: embedding(source, library)
        for part in parts or steps:
            steps[part]()
        os.chdir(build)


if __name__ == "__main__":
    main()
