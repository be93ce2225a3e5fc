#!/usr/bin/env python3
"""Have the server accept each disc, and list it exactly as afstool reads it.

Usage: judge.py AFSTOOL IMAGE...
"""

import concurrent.futures
import hashlib
import os
import subprocess
import sys
from pathlib import Path

L3 = [sys.executable, "-B", str(Path(__file__).with_name("l3"))]


def output(*command):
    return subprocess.run(command, check=True, capture_output=True).stdout


def judge(afstool, image):
    """What is wrong, or nothing."""
    try:
        output(*L3, "accept", image)
        theirs = [row.rsplit(b"\t", 1) for row in output(*L3, "list", image).splitlines()]
        if output(afstool, "ls", "-R", "--tsv", image).splitlines() != [row for row, _ in theirs]:
            return "the listings differ"
        files = [(row.split(b"\t"), digest) for row, digest in theirs if digest != b"-"]
        contents = output(afstool, "cat", "--", image, *(fields[0] for fields, _ in files))
    except subprocess.CalledProcessError as error:
        return (error.stdout + error.stderr).decode("latin-1")[-600:] or "it failed"
    at = 0
    for fields, digest in files:
        end = at + int(fields[5])
        if hashlib.sha256(contents[at:end]).hexdigest().encode() != digest:
            return f"{fields[0]} reads differently"
        at = end
    return ""


def main():
    afstool, *images = sys.argv[1:]
    with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
        verdicts = list(pool.map(lambda image: judge(afstool, image), images))
    failures = [f"{image}: {verdict}" for image, verdict in zip(images, verdicts) if verdict]
    print(*failures, f"server: {len(images) - len(failures)} passed, {len(failures)} failed", sep="\n")
    return bool(failures) or not images


if __name__ == "__main__":
    sys.exit(main())
