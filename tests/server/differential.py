#!/usr/bin/env python3
"""The same random operations through libafs and through Acorn's server.

Usage: differential.py AFSTOOL DRIVE [SEED...]

Errors, quotas and trees must agree, apart from the differences that
doc/formats/acorn.md lists. Each is allowed for below, by name.
"""

import collections
import os
import random
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

from audit import Audit
from l3server import Server, ServerError, text

USERS = {"Syst": None, "Alice": "$.Alice", "Bob": "$.Bob", "Form.Ann": "$.Form.Ann"}
HOMES = ["$", "$.Alice", "$.Bob", "$.Form", "$.Form.Ann"]
ACCESS = ["/", "R/", "WR/", "WR/R", "WR/WR", "L/", "LWR/R", "LR/WR", "W/", "/W", "WR/", "WR/WR"]
VERBS = ["save"] * 8 + ["cdir", "delete", "rename", "access"] * 3 + ["load", "update"] * 2 + ["setload"]
QUOTA, BAD_NAME, DIRECTORY = 0x5C, 0xCC, 0x20
SESSIONS, STEPS = 24, 120

Op = collections.namedtuple("Op", "verb path other size")


def random_path(rng, home, known):
    """Mostly one that exists, or a new name beside or below one that does."""
    top = home if home and rng.random() < 0.75 else rng.choice(HOMES)
    near = [path for path in known if path.startswith(top + ".") and path.count(".") < 6]
    if near and rng.random() < 0.7:
        top = rng.choice(near)
        if rng.random() < 0.7:
            return top
    return f"{top}.{rng.choice('abcABC')}{rng.randrange(12):02}"


def random_op(rng, home, known):
    if rng.random() < 0.02:
        return Op(rng.choice(["newuser", "remuser"]), rng.choice(["Carol", "CAROL", "G.Dave", "Eve"]), 0, 0)
    verb = rng.choice(VERBS)
    other = {
        "rename": random_path(rng, home, known),
        "access": rng.choice(ACCESS),
        "update": rng.randrange(3000),
    }.get(verb, rng.getrandbits(32))
    size = rng.choice([0, 256, 257, rng.randrange(2000), rng.randrange(2000), rng.randrange(30000)])
    return Op(verb, random_path(rng, home, known), other, size + (verb == "update"))


def spelled(path, home):
    """Difference: the server makes a user the owner only by a path from their root."""
    return path[len(home) + 1 :] if home and path.startswith(home + ".") else path


def find(server, path):
    directory, _, name = path.rpartition(".")
    try:
        return next((e for e in server.examine(directory) if e.name.upper() == name.upper()), None)
    except ServerError:
        return None


def on_server(server, op, home):
    path = spelled(op.path, home)
    data = bytes((i * 7 + op.size) & 255 for i in range(op.size))
    try:
        if op.verb == "save":
            server.save(path, data, op.other, op.other ^ 0xFFFFFFFF)
        elif op.verb == "update":
            server.write_at(path, op.other, data)
        elif op.verb == "load":
            server.load(path)
        elif op.verb == "setload":
            server.call(19, b"\2" + struct.pack("<I", op.other) + text(path))
        elif op.verb == "rename":
            server.star(f"RENAME {path} {spelled(op.other, home)}")
        else:
            server.star(f"{op.verb.upper()} {path} {op.other if op.verb == 'access' else ''}".strip())
    except ServerError as error:
        return error.number
    return 0


def comparable(op, old, quota):
    """The operation to try, or None where the two are meant to differ."""
    if op.verb == "cdir" and old and old.access & DIRECTORY:
        return None  # Difference: the server replaces an empty directory.
    if op.verb == "update" and old and old.access & DIRECTORY:
        return None  # Difference: it opens a directory, and then refuses the transfer.
    if op.verb == "update" and quota < op.size + 16384:
        return None  # Difference: it grows a file in steps, and keeps those that fit.
    if op.verb == "update" and old:
        return op._replace(other=min(op.other, old.size))  # Difference: it leaves rubbish in a gap.
    return op


def run_session(rng, server, driver, user, known, tally):
    server.login(user)
    for _ in range(STEPS):
        op = random_op(rng, USERS[user], sorted(known))
        old = find(server, op.path) if op.path.startswith("$") else None
        if not (op := comparable(op, old, server.quota(""))):
            continue
        theirs = on_server(server, op, USERS[user])
        if theirs == QUOTA and old and op.verb == "save":
            continue  # Difference: it needs room for both copies.
        if theirs == BAD_NAME:
            continue  # Every name here is good, but it refuses a few long commands.
        print(*op, file=driver.stdin, flush=True)
        ours, left = map(int, driver.stdout.readline().split())
        if ours != theirs:
            sys.exit(f"{user}: {op} on {old}: the server gave &{theirs:02X}, and libafs &{ours:02X}")
        if left != server.quota(""):
            sys.exit(f"{user}: {op} on {old} gave &{ours:02X}: the server leaves {server.quota('')}, and libafs {left}")
        tally[theirs] += 1
        if not theirs and op.verb in ("save", "cdir", "rename"):
            known.add(op.other if op.verb == "rename" else op.path)
        if not theirs and op.verb in ("delete", "rename"):
            known.discard(op.path)
    server.logoff()


def quotas(server):
    server.login("Syst")
    rows = [(user, server.quota(user)) for user in USERS]
    server.logoff()
    return rows


def state(disc, running=None):
    """What the server makes of a copy of the disc. Looking changes access."""
    server = Server(bytearray(disc))
    rows = quotas(running or server)  # A running server writes quotas back late.
    server.login("Syst")
    directories = ["$"]
    for directory in directories:
        for entry in server.examine(directory):
            path = f"{directory}.{entry.name}"
            rows.append((path, entry.load, entry.exec, entry.access, entry.date, entry.size))
            if entry.access & DIRECTORY:
                directories.append(path)
            elif path != "$.Passwords":
                server.star(f"ACCESS {path} R")
                rows.append((path, server.load(path)))
    return rows


def run_seed(afstool, drive, seed, image, tally):
    rng = random.Random(seed)
    users = [word for user in USERS if user != "Syst" for word in ("--user", user)]
    subprocess.run([afstool, "init", image, "--cylinders", "60", *users], check=True, capture_output=True)
    subprocess.run([afstool, "user", "quota", image, "Bob", "20000"], check=True, capture_output=True)
    theirs = bytearray(image.read_bytes())
    server, known = Server(theirs), set()
    for session in range(SESSIONS):
        user = rng.choice(list(USERS))
        with subprocess.Popen([drive, image, user], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as driver:
            run_session(rng, server, driver, user, known, tally)
        ours = image.read_bytes()
        if driver.returncode or Audit(ours).problems:
            sys.exit(f"seed {seed}, session {session}: libafs failed, or damaged the disc")
        if session % 4 == 3 and (odd := set(state(ours)) ^ set(state(theirs, server))):
            sys.exit(f"seed {seed}, session {session}: they differ in {str(sorted(odd, key=str))[:600]}")


def main():
    afstool, drive, *seeds = sys.argv[1:]
    os.environ["SOURCE_DATE_EPOCH"] = "614433600"  # the server's date, 1989-06-21
    tally = collections.Counter()
    with tempfile.TemporaryDirectory() as folder:
        for seed in seeds or ["2", "5", "7", "9"]:
            run_seed(afstool, drive, int(seed), Path(folder, f"{seed}.dat"), tally)
    print(f"{sum(tally.values())} operations agree:", *(f"&{n:02X} x{tally[n]}" for n in sorted(tally)))
    if len(tally) < 10:
        sys.exit("too few kinds of refusal were met")


if __name__ == "__main__":
    main()
