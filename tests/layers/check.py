#!/usr/bin/env python3
"""Check from nm that the library's files form no circle and no folder calls upwards.

    check.py OBJECT...

Each object's name is as libtool has it, such as lib/io/l-flush.lo.
"""
import graphlib
import os
import re
import subprocess
import sys

LAYERS = ["base", "io", "seam", "format", "upkeep", "table", "core", "bulk", "server"]
# Formats that share structures on the disc, and so may share code.
FRIENDS = {("acorn", "adfs"), ("level2", "acorn")}
# These reach a volume only through the public API.
OUTSIDERS = {"bulk", "server"}


def place(name):
    """The layer of a file such as formats/fat/upkeep/check, and its format."""
    parts = name.split("/")
    if parts[0] != "formats":
        return parts[0], None
    if len(parts) == 2:
        return "seam", None
    if parts[2] == "format":
        return "table", parts[1]
    return "upkeep" if len(parts) > 3 else "format", parts[1]


def objection(caller, callee, symbol):
    """Why one file may not use another's symbol, or None."""
    (layer, format_), (their_layer, their_format) = place(caller), place(callee)
    if format_ and their_format and format_ != their_format:
        return None if (format_, their_format) in FRIENDS else "another format"
    if LAYERS.index(their_layer) > LAYERS.index(layer):
        return "a layer above"
    if (layer in OUTSIDERS and their_layer not in (layer, "base", "seam")
            and not symbol.startswith("afs_")):
        return "not public"
    return None


def faults(symbols):
    """`symbols` gives, for each file, what it defines and what it needs."""
    home = {symbol: name for name, (defined, _) in symbols.items() for symbol in defined}
    uses = {name: set() for name in symbols}
    for name, (_, needed) in sorted(symbols.items()):
        for symbol in sorted(needed & home.keys()):
            uses[name].add(home[symbol])
            why = objection(name, home[symbol], symbol)
            if why:
                yield f"{name} uses {symbol} in {home[symbol]}, which is {why}"
    while True:
        try:
            graphlib.TopologicalSorter(uses).prepare()
            return
        except graphlib.CycleError as error:
            circle = error.args[1][::-1]
        yield "a circle: " + " -> ".join(circle)
        uses[circle[0]].remove(circle[1])


def read_symbols(libtool_object):
    folder, leaf = os.path.split(libtool_object[:-len(".lo")] + ".o")
    shared = os.path.join(folder, ".libs", leaf)
    listing = subprocess.run(
        ["nm", "-gP", shared if os.path.exists(shared) else os.path.join(folder, leaf)],
        check=True, capture_output=True, text=True).stdout
    rows = [line.split()[:2] for line in listing.splitlines()]
    rows = [(symbol, kind) for symbol, kind in rows if symbol.startswith("afs")]
    return {s for s, kind in rows if kind != "U"}, {s for s, kind in rows if kind == "U"}


def test_the_check():
    """Each kind of fault is planted, and must be found."""
    def found(first, second, mutual=False):
        return " ".join(faults({first: ({"afsi_a"}, {"afsi_b"}),
                                second: ({"afsi_b"}, {"afsi_a"} if mutual else set())}))

    assert not found("core/a", "io/b")
    assert "circle" in found("io/a", "io/b", mutual=True)
    assert "above" in found("io/a", "core/b")
    assert "above" in found("formats/fat/a", "formats/fat/upkeep/b")
    assert "another format" in found("formats/fat/a", "formats/anc/b")
    assert "not public" in found("bulk/a", "core/b")


def main(objects):
    test_the_check()
    if not objects:
        sys.exit(__doc__)
    symbols = {re.sub(r"^lib/|(?<=/)l-|\.lo$", "", name): read_symbols(name) for name in objects}
    found = list(faults(symbols))
    print("\n".join(found) or f"The {len(symbols)} files of the library call only downwards.")
    return bool(found)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
