#!/usr/bin/env python3
"""Prints the C source of the table in assets.h, for the files that are its arguments."""
import pathlib
import sys

TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript",
         ".svg": "image/svg+xml"}

print('#include "control/watch/assets.h"\nconst struct asset assets[] = {')
for file in map(pathlib.Path, sys.argv[1:]):
    content = file.read_bytes()
    escaped = "".join(f"\\x{byte:02x}" for byte in content)
    print(f'\t{{"/{file.name.removeprefix("index.html")}", "{TYPES[file.suffix]}; charset=utf-8",'
          f' "{escaped}", {len(content)}}},')
print("\t{0},\n};")
