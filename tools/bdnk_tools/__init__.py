"""Reads the output of bdnk.

    from bdnk_tools import Run

    run = Run("gaussian")
    snapshot = run.snapshot(30)
    x, eps = snapshot["x"], snapshot["eps"]

The names in __all__ are the public interface. The other modules serve the bdnk-tools command.
"""
from .errors import Error
from .reader import Run, Snapshot

__all__ = ["Error", "Run", "Snapshot"]
