"""Runs bdnk, and reads its output.

    from bdnk_tools import Run

    run = Run("gaussian")
    snapshot = run.snapshot(30)
    x, eps = snapshot["x"], snapshot["eps"]

The names in __all__ are the public interface. The other modules serve the bdnk-tools command.
"""
from .errors import Error
from .launch.single import run
from .reader import Run
from .snapshot import Snapshot

__all__ = ["Error", "Run", "Snapshot", "run"]
