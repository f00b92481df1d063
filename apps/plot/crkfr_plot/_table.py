"""Columns of numbers from a text file, as spreadsheets, Fortran codes and people write them."""

import codecs
import csv
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .reader import Array, ReadError

COMMENT_MARKS = "#%!"
SPACED_DECIMAL_COMMAS = re.compile(r"([^\s,]+(,\d[^\s,]*)?\s+)+[^\s,]+(,\d[^\s,]*)?")


@dataclass(frozen=True)
class Table:
    names: list[str]  # empty if the file has no header
    columns: Array


def read_table(path: Path) -> Table:
    lines = [line.strip(" ") for line in _decode(path).splitlines()]
    data = [
        (number, re.sub(r"\s+#.*", "", line))
        for number, line in enumerate(lines)
        if line.strip(",;\t ") and line.lstrip()[0] not in COMMENT_MARKS
    ]
    separator = _separator(data[-1][1].strip()) if data else None
    rows: list[list[float]] = []
    names: list[str] = []
    for number, line in data:
        place = f"{path}, line {number + 1}"
        try:
            row = [_number(cell) for cell in _cells(line, separator)]
        except ValueError as error:
            if rows:
                raise ReadError(f"{place}: {error}") from error
            continue
        if not rows:
            names = _header(lines[:number], separator, len(row), place)
        elif len(row) != len(rows[0]):
            raise ReadError(f"{place} has {len(row)} columns, the lines above {len(rows[0])}")
        rows.append(row)
    if not rows or len(rows[0]) < 2:
        raise ReadError(f"{path} does not hold two or more columns of numbers")
    # A separator at the end of each line makes an empty column.
    columns = np.array(rows).T
    kept = [i for i, column in enumerate(columns) if (names and names[i]) or any(~np.isnan(column))]
    return Table([names[i] for i in kept] if names else [], columns[kept])


def _decode(path: Path) -> str:
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise ReadError(f"cannot read {path}: {error.strerror}") from error
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16", errors="replace")
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace")


def _separator(line: str) -> str | None:
    """None stands for any white space."""
    if ";" in line:
        return ";"
    if "," in line and not SPACED_DECIMAL_COMMAS.fullmatch(line):
        return ","
    return "\t" if "\t" in line and not re.search(r"\S +\S", line) else None


def _cells(line: str, separator: str | None) -> list[str]:
    if separator is None:
        return line.split()
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise ValueError(str(error)) from error
    return [cell.strip() for cell in cells]


def _number(cell: str) -> float:
    spelling = cell.lower().replace("\N{MINUS SIGN}", "-").replace(",", ".").replace("d", "e")
    try:
        return float(spelling or "nan")
    except ValueError:
        raise ValueError(f"{cell[:40]!r} is not a number") from None


def _header(lines: list[str], separator: str | None, width: int, place: str) -> list[str]:
    """The last line before the numbers, commented out or not, if it names each column."""
    line = next((line for line in reversed(lines) if line.strip()), "")
    text = re.sub(r"\s*(\[.*?\]|\(.*?\))", "", line.lstrip(COMMENT_MARKS + " "))
    names = [name.strip() for name in text.split(separator)]
    if len(names) != width:
        names = re.split(r"[\s,;]+", text.strip())
    if len(names) == width:
        return [name.strip("\"'") for name in names]
    if separator == "," and "," in text and line[0] not in COMMENT_MARKS:
        raise ReadError(
            f"{place} has {width} columns but the header {len(text.split(','))}; "
            "with decimal commas, separate the columns by semicolons"
        )
    return []
