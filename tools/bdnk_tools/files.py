"""The one way in which the tools write a file."""
from __future__ import annotations

import os
import secrets
from pathlib import Path
from typing import BinaryIO, Iterable


def _pour(file: BinaryIO, parts: Iterable[str | bytes]) -> None:
    for part in parts:
        file.write(part.encode(errors="surrogateescape") if isinstance(part, str) else part)
    file.flush()


def _replace(path: Path, parts: Iterable[str | bytes]) -> None:
    """The unfinished file is named like the solver's, so a run removes one that a kill has left."""
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(f"{path.name[:50]}.bdnk-{secrets.token_hex(8)}.tmp")
    try:
        with open(unfinished, "xb") as file:
            _pour(file, parts)
            os.fsync(file.fileno())
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)


def write_file(path: Path, content: str | bytes | Iterable[str | bytes]) -> None:
    """The file is whole, or stays as it was. Libraries must hand over their bytes, since some lose
    an error of their last write. A link is followed, and a pipe or a device is written in place."""
    parts = [content] if isinstance(content, (str, bytes)) else content
    try:
        if path.exists() and not path.is_file():
            with open(path, "wb") as file:
                _pour(file, parts)
        else:
            _replace(Path(os.path.realpath(path)) if path.is_symlink() else path, parts)
    except OSError as error:
        raise OSError(f"cannot write {path}: {error.strerror or error}") from error
