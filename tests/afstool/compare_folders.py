"""Do the same random things in two folders, and demand the same results.

Usage: compare_folders.py SEED HOST_FOLDER MOUNTED_FOLDER
"""
import os
import random
import sys

STEPS = 1000
OPEN_FILES = 4
# Few, so that they meet often. The last three fit on no Acorn disc as typed.
NAMES = ["a", "b", "c", "dd", ".dd.Ab12Cd34", "longername.tmp", "tenletters~"]


class Folder:
    def __init__(self, root):
        self.root = os.open(root, os.O_RDONLY)
        self.files = []

    def open(self, path, flags):
        return os.open(path, flags, 0o644, dir_fd=self.root)

    def mkdir(self, step):
        os.mkdir(step.path, dir_fd=self.root)

    def rmdir(self, step):
        os.rmdir(step.path, dir_fd=self.root)

    def unlink(self, step):
        os.unlink(step.path, dir_fd=self.root)

    def rename(self, step):
        os.rename(step.path, step.other, src_dir_fd=self.root,
                  dst_dir_fd=self.root)

    def save(self, step):
        file = self.open(step.path, os.O_RDWR | os.O_CREAT | os.O_TRUNC)
        self.files.append(file)
        if len(self.files) > OPEN_FILES:
            os.close(self.files.pop(0))
        return os.write(file, step.data)

    def list(self, step):
        folder = self.open(step.path, os.O_RDONLY | os.O_DIRECTORY)
        names = sorted(os.listdir(folder))
        os.close(folder)
        return names

    def write(self, step):
        return [os.pwrite(file, step.data, step.offset)
                for file in self.files[:1]]

    def truncate(self, step):
        return [os.ftruncate(file, step.offset) for file in self.files[1:2]]

    def read(self, step):
        for file in self.files:
            os.posix_fadvise(file, 0, 0, os.POSIX_FADV_DONTNEED)
        return [(os.pread(file, 9999, 0), os.fstat(file).st_nlink)
                for file in self.files]

    def do(self, step):
        try:
            return getattr(self, step.verb)(step)
        except OSError as error:
            return os.strerror(error.errno)


class Step:
    def __init__(self, dice):
        self.verb = dice.choice(["mkdir", "rmdir", "unlink", "rename", "save",
                                 "list", "write", "truncate", "read"])
        self.path, self.other = (
            "/".join(dice.choices(NAMES, k=dice.choice([1, 1, 2, 2, 3])))
            for _ in range(2))
        self.offset = dice.randrange(700)
        self.data = bytes(dice.choices(range(256), k=dice.randrange(600)))


def main(seed, host, mounted):
    dice = random.Random(seed)
    host, mounted = Folder(host), Folder(mounted)
    for number in range(STEPS):
        step = Step(dice)
        wanted, got = host.do(step), mounted.do(step)
        if wanted != got:
            sys.exit(f"step {number}: {step.verb} {step.path} {step.other}: "
                     f"{got}, not {wanted}")


if __name__ == "__main__":
    main(*sys.argv[1:])
