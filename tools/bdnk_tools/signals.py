"""Signal handlers that last for one block of code."""
from __future__ import annotations

import signal
import threading
from contextlib import contextmanager
from typing import Any, Iterator, Sequence

STOP_SIGNALS = (signal.SIGUSR1, signal.SIGTERM)


@contextmanager
def handling(numbers: Sequence[int], handler: Any) -> Iterator[None]:
    """Python lets only its main thread set a handler, so in another this leaves them alone."""
    allowed = threading.current_thread() is threading.main_thread()
    previous = {number: signal.signal(number, handler) for number in numbers if allowed}
    try:
        yield
    finally:
        for number, old in previous.items():
            signal.signal(number, old)
