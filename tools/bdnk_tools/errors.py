"""Errors whose message is meant for the user."""


class Error(Exception):
    """A file or a request that cannot be served. The message names the cause."""

    exit_status = 2


class RunFailed(Error):
    """The solver took the input, but did not reach the end."""

    exit_status = 1
