"""Errors and warnings whose message is meant for the user."""
import sys


class Error(Exception):
    """A file or a request that cannot be served. The message names the cause."""

    exit_status = 2


class RunFailed(Error):
    """The solver took the input, but did not reach the end."""

    exit_status = 1


def warn(message: str) -> None:
    print(f"bdnk-tools: warning: {message}", file=sys.stderr)
