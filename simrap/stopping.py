"""How work in a thread learns of Ctrl-C, which Python gives to the main thread alone."""

import threading

_own = threading.local()


def stop_on(signal: threading.Event) -> None:
    """From now on, `check` ends this thread's work once the signal is set."""
    _own.signal = signal


def check() -> None:
    if (signal := getattr(_own, "signal", None)) is not None and signal.is_set():
        raise InterruptedError
