"""Rows of results, as a CSV file and as a Markdown table."""
from __future__ import annotations

import re
from pathlib import Path
from typing import Any, Dict, Sequence

from .files import write_file

Row = Dict[str, Any]


def _csv_cell(value: Any) -> str:
    """An apostrophe keeps a spreadsheet from taking text for a formula. Many split at semicolons
    and tabs too, so those are quoted, which the csv module would not do."""
    if not isinstance(value, str):
        return "" if value is None else str(value)
    if re.match(r"\s*[-+=@]", value) and not re.fullmatch(r"[-+][0-9.]+([eE][-+]?[0-9]+)?", value):
        value = f"'{value}"
    return '"' + value.replace('"', '""') + '"' if re.search('[,;"\t\r\n]', value) else value


def write_csv(path: Path, rows: Sequence[Row]) -> None:
    lines: list[list[Any]] = [list(rows[0])]
    lines += ([row.get(name) for name in rows[0]] for row in rows)
    write_file(path, "".join(",".join(map(_csv_cell, line)) + "\n" for line in lines))


def _cell(value: Any) -> str:
    if value is None:
        return "-"
    return f"{value:.4g}" if isinstance(value, float) else str(value).replace("|", "\\|")


def format_table(rows: Sequence[Row]) -> str:
    lines = [list(rows[0]), *([_cell(value) for value in row.values()] for row in rows)]
    widths = [max(3, *map(len, column)) for column in zip(*lines)]
    lines.insert(1, ["-" * width for width in widths])
    return "".join(f"| {' | '.join(map(str.ljust, line, widths))} |\n" for line in lines)
