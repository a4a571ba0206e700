#!/usr/bin/env python3
"""Prints a page of docs/ as a manual page: markdown_to_man.py FILE NAME SECTION SUMMARY VERSION.

It knows headings, paragraphs, lists, tables, code and links. A table becomes a list of its rows,
since wide tables do not fit a terminal.
"""
import itertools
import os
import pathlib
import re
import sys
import time
from collections.abc import Iterator


def escape(text: str) -> str:
    text = text.replace("\\", r"\e").replace("-", r"\-")
    text = re.sub(r"[^\0-\x7f]", lambda match: rf"\[u{ord(match[0]):04X}]", text)
    return rf"\&{text}" if text.startswith((".", "'")) else text


def inline(text: str) -> str:
    pieces = re.split(r"`([^`]*)`", text.strip())
    roff = "".join(rf"\fB{escape(piece)}\fR" if index % 2 else escape(piece)
                   for index, piece in enumerate(pieces))
    roff = re.sub(r"(?<!\\)\[([^][]+)\]\([^()\s]+\)", r"\1", roff)
    return re.sub(r"\*\*(\w[^*]*)\*\*", r"\\fB\1\\fR", roff)


def cells(row: str) -> list[str]:
    return [inline(cell.replace(r"\|", "|")) for cell in re.split(r"(?<!\\)\|", row)[1:-1]]


def table(rows: list[str]) -> Iterator[str]:
    """The first column is the term, the last its meaning, and those between are labelled."""
    titles = cells(rows[0])
    for term, *rest in map(cells, rows[2:]):
        yield from (".TP", term or r"\&", rest[-1] or r"\&")
        for title, value in zip(titles[1:], rest[:-1]):
            if value:
                yield from (".br", f"{title[:1].upper()}{title[1:]}: {value}")


def block(lines: list[str]) -> Iterator[str]:
    if lines[0].startswith("|"):
        yield from table(lines)
    elif re.match(r"(-|\d+\.) ", lines[0]):
        for item in re.split(r"\n(?=(?:-|\d+\.) )", "\n".join(lines)):
            mark, text = item.split(" ", 1)
            yield r".IP \(bu 3" if mark == "-" else f".IP {mark} 3"
            yield inline(" ".join(text.split()))
    else:
        yield from (".PP", inline(" ".join(lines)))


def body(markdown: str) -> Iterator[str]:
    lines = iter(markdown.splitlines())
    for line in lines:
        if line.startswith("```"):
            code = itertools.takewhile(lambda each: not each.startswith("```"), lines)
            yield from (".PP", ".RS 4", ".nf", *map(escape, code), ".fi", ".RE")
        elif heading := re.match(r"(#+) (.*)", line):
            title = heading[2].replace("`", "")
            yield {1: ".SH DESCRIPTION", 2: f".SH {escape(title.upper())}"}.get(
                len(heading[1]), f".SS {escape(title)}")
        elif line.strip():
            yield from block([line, *itertools.takewhile(str.strip, lines)])


def main(path: str, name: str, section: str, summary: str, version: str) -> None:
    day = time.strftime("%F", time.gmtime(int(os.environ.get("SOURCE_DATE_EPOCH", time.time()))))
    print(f'.TH {name.upper()} {section} {day} "Larder {version}" "Larder Manual"\n.nh\n.ad l')
    print(f".SH NAME\n{escape(name)} \\- {escape(summary)}")
    roff = "\n".join(body(pathlib.Path(path).read_text(encoding="utf-8")))
    # A heading starts a paragraph by itself.
    print(re.sub(r"^(\.S[HS] .*)\n\.PP$", r"\1", roff, flags=re.MULTILINE))
    print(".SH SEE ALSO\n.BR larder (1)")


if __name__ == "__main__":
    if len(sys.argv) != 6:
        sys.exit(__doc__)
    main(*sys.argv[1:])
