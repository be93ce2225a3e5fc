"""Write a plain old-map ADFS disc with one file, $.Tool.

Usage: make_adfs.py IMAGE SECTORS [SECTOR_OF_THE_FILE]
"""
import sys

CONTENTS = b"a tool\n"
FIRST_FREE = 7


def number(value, size):
    return value.to_bytes(size, "little")


def with_checksum(sector):
    total = 255
    for byte in reversed(sector[:255]):
        total = (total & 255) + (total >> 8) + byte
    sector[255] = total & 255
    return sector


def free_space_map(sectors, place):
    runs = [(FIRST_FREE, place - FIRST_FREE), (place + 1, sectors - place - 1)]
    runs = [run for run in runs if run[1]]
    starts, lengths = bytearray(256), bytearray(256)
    for i, (start, length) in enumerate(runs):
        starts[3 * i:3 * i + 3] = number(start, 3)
        lengths[3 * i:3 * i + 3] = number(length, 3)
    starts[0xFC:0xFF] = number(sectors, 3)
    lengths[0xFE] = 3 * len(runs)
    return with_checksum(starts) + with_checksum(lengths)


def root(place):
    name = bytearray(b"Tool".ljust(10, b"\r"))
    name[0] |= 0x80  # R
    name[1] |= 0x80  # W
    entry = (name + number(0x1900, 4) + number(0x8023, 4) +
             number(len(CONTENTS), 4) + number(place, 3) + b"\0")
    tail = (b"$".ljust(10, b"\r") + number(2, 3) + b"$".ljust(19, b"\r") +
            bytes(15) + b"Hugo\0")
    return (b"\0Hugo" + entry).ljust(0x4CC, b"\0") + tail


def main(image, sectors, place=FIRST_FREE):
    with open(image, "wb") as disc:
        disc.write(free_space_map(sectors, place) + root(place))
        disc.seek(place * 256)
        disc.write(CONTENTS)
        disc.truncate(sectors * 256)


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
