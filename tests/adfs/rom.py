"""Acorn's ADFS ROMs read and change floppies that afstool wrote, and afstool reads the result.

Usage: rom.py AFSTOOL JSBEEB_TARBALL
"""

import random
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
CASES = [("B1770A", "s.ads", 0), ("B1770A", "l.adl", 330_000), ("MasterADFS", "m.adm", 0), ("MasterADFS", "l.adl", 330_000)]
# These lie on each side of the letters in ASCII, so they test the order of sorting.
NAMES = ["a", "B", "_x", "[y", "{z", "`w", "9", "!Boot", "TenLetters", "Ten"]
# Loading each file and saving it again proves both that the ROM finds it and what it read.
SCRIPT = """*ADFS
*MOUNT 0
*CAT
*CDIR Out
{copies}
*LOAD Moved.Sub.Deep 3000
*SAVE Out.Deep 3000+1388
*DIR Moved.Sub
*DIR ^
*SAVE ByParent 3000+100
*DIR $
*INFO Far
*LOAD Far 3000
*SAVE Out.Far 3000+2710
*DELETE Empty
*DELETE a
*RENAME B Out.Renamed
F%=OPENUP "Ten":PTR#F%=EXT#F%:BPUT#F%,33:CLOSE#F%
"""


def run(*words, **options):
    done = subprocess.run([str(word) for word in words], capture_output=True, **options)
    if done.returncode:
        sys.exit(f"{words} failed:\n{done.stdout.decode()}{done.stderr.decode()}")
    return done.stdout


def build(afstool, image, filler):
    """Returns the contents of its files. `filler` pushes Far to the second side."""
    sizes = {name: 300 for name in NAMES} | {"Empty": 0, "Gap": 999, "Dir.Sub.Deep": 5000, "Filler": filler, "Far": 10000}
    files = {name: random.Random(name).randbytes(size) for name, size in sizes.items()}
    run(afstool, "init", "-f", "--format", "adfs", image, "--name", "Our disc", "--boot", "run")
    run(afstool, "mkdir", "-p", image, "Top.Dir.Sub")
    run(afstool, "mv", image, "Top.Dir", "Dir")
    for name, data in files.items():
        run(afstool, "put", image, "-", name, "--load", "1900", "--exec", "8023", input=data)
    run(afstool, "mv", image, "Dir", "Moved")
    run(afstool, "rm", image, "Gap", "Top")
    run(afstool, "compact", image)
    return files


def judge(afstool, jsbeeb, model, image, filler):
    files = build(afstool, image, filler)
    copies = "\n".join(f"*LOAD {name} 3000\n*SAVE Out.C{i} 3000+12C" for i, name in enumerate(NAMES))
    screen = run("node", HERE / "beeb.mjs", jsbeeb, model, image, input=SCRIPT.format(copies=copies).encode()).decode()
    for words in ["Our disc", "Option 02 (Run )", "TenLetters", "00001900  00008023  00002710"]:
        assert words in screen, f"no {words!r} in:\n{screen}"
    wanted = {f"Out.C{i}": files[name] for i, name in enumerate(NAMES)}
    wanted |= {"Out.Deep": files["Dir.Sub.Deep"], "Moved.ByParent": files["Dir.Sub.Deep"][:256], "Out.Far": files["Far"]}
    wanted |= {"Out.Renamed": files["B"], "Ten": files["Ten"] + b"!", "Filler": files["Filler"]}
    listed = run(afstool, "ls", "-1R", image).decode().split()
    assert {f"$.{name}" for name in wanted} <= set(listed) and not {"$.Empty", "$.a"} & set(listed), screen
    run(afstool, "check", image)
    run(afstool, "put", image, "-", "After", input=b"still writable")
    for name, data in wanted.items():
        assert run(afstool, "cat", image, name) == data, f"{name} differs:\n{screen}"
    print(f"{model} and afstool agree on {image.name}")


def main(afstool, tarball):
    with tempfile.TemporaryDirectory() as folder:
        run("tar", "-xzf", tarball, "-C", folder, "package/package.json", "package/src", "package/public/roms")
        for model, name, filler in CASES:
            judge(afstool, Path(folder, "package"), model, Path(folder, name), filler)


if __name__ == "__main__":
    main(*sys.argv[1:])
