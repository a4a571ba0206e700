#!/usr/bin/env python3
"""Prints the C source of the table in ready.h, for the experiments that are its arguments."""
import pathlib
import sys


def literal(data: bytes) -> str:
    return '"' + "".join(f"\\{byte:03o}" for byte in data) + '"'


def main() -> None:
    print('#include "bench/lab/ready.h"')
    print("const struct ready_experiment ready_experiments[] = {")
    for path in map(pathlib.Path, sys.argv[1:]):
        print(f"\t{{{literal(path.stem.encode())}, {literal(path.read_bytes())}}},")
    print("};")
    print("const size_t ready_count = RTE_DIM(ready_experiments);")


if __name__ == "__main__":
    main()
