"""Decides which columns of a user's table belong to which variables."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ._table import read_table
from .reader import Array, ReadError


@dataclass(frozen=True)
class Overlay:
    label: str
    position: Array
    values: dict[str, Array]


def match_name(name: str, known: Sequence[str]) -> str | None:
    """The known name that is meant, if letter case alone cannot make that ambiguous."""
    name = name.strip()
    if name in known:
        return name
    similar = [candidate for candidate in known if candidate.lower() == name.lower()]
    return similar[0] if len(similar) == 1 else None


def load_overlay(
    path: Path, axis: str, known: Sequence[str], drawn: Sequence[str], columns: Sequence[str]
) -> Overlay:
    """Name the columns by `columns`, else by the header, else as the position and then `drawn`."""
    table = read_table(path)
    width = len(table.columns)
    if columns and len(columns) != width:
        raise ReadError(f"--columns names {len(columns)} columns, but {path} has {width}")
    names = [match_name(name, (axis, *known)) for name in columns or table.names]
    if not columns and not set(names) & set(known) and width == len(drawn) + 1:
        position = names.index(axis) if axis in names else 0
        names = [*drawn[:position], axis, *drawn[position:]]
    if names and axis not in names and names[0] is None:
        names[0] = axis

    values = {name: column for name, column in zip(names, table.columns, strict=False) if name}
    if axis not in values or len(values) < 2:
        raise ReadError(
            f"cannot tell what the {width} columns of {path} are; "
            f"name them, as in --columns {axis},{known[0]}{',-' * (width - 2)}"
        )
    return Overlay(path.name, values.pop(axis), values)
