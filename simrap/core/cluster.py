"""A Dask cluster as a place to run tasks."""

import logging
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager
from typing import Any

from simrap.core.errors import StudyError, quoted

CONNECT_SECONDS = 10
IDLE_SECONDS = 600
"""How long a cluster may have no worker, as while a batch system finds nodes."""


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self.executor: Executor = client.get_executor(pure=False)
        self._threads, self._asked, self._staffed = 0, -1e9, time.monotonic()

    def lost(self) -> StudyError:
        return StudyError("the scheduler was lost; start it and this command again", file=self._address)

    @staticmethod
    def gave_up(future: Future[Any]) -> bool:
        """Dask blames a task once four workers have died under it, even if a batch system ended them."""
        from distributed import KilledWorker

        return isinstance(future.exception(), KilledWorker)

    def explained(self, error: Exception) -> StudyError:
        if self._client.status != "running" or isinstance(error, CancelledError):
            return self.lost()
        cause = f"a task failed on the cluster ({type(error).__name__}: {str(error)[:200]})"
        return StudyError(f"{cause}; check that every worker has this simrap and enough memory", file=self._address)

    def threads(self) -> int:
        """How many tasks can run at once now; workers come and go."""
        if time.monotonic() > self._asked + 1:
            if self._client.status != "running":
                raise self.lost()
            try:
                self._threads, self._asked = sum(self._client.nthreads().values()), time.monotonic()
            except (OSError, RuntimeError):
                raise self.lost() from None
            if self._threads:
                self._staffed = self._asked
            elif self._asked > self._staffed + IDLE_SECONDS:
                cause = f"the scheduler has had no worker for {IDLE_SECONDS} s; start some with `dask worker`"
                raise StudyError(cause, file=self._address)
        return self._threads


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    scheme, _, place = address.rpartition("://")
    host, _, port = place.rpartition(":")
    if scheme not in ("", "tcp", "tls") or not host or not port.isdecimal() or not 0 < int(port) < 2**16:
        raise StudyError(f"scheduler must be an address such as tcp://127.0.0.1:8786, not {quoted(address)}")
    try:
        from distributed import Client
    except ImportError:
        raise StudyError('a scheduler needs Dask: pip install ".[dask]" in simrap\'s folder') from None
    logs = {log: log.level for log in map(logging.getLogger, ("distributed", "distributed.client"))}
    for log in logs:
        log.setLevel(logging.CRITICAL)  # they log a traceback for troubles that are reported here in one line
    try:
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, RuntimeError, TypeError, ValueError):
            cause = f"no Dask scheduler answered within {CONNECT_SECONDS} s; start one, or leave --scheduler out"
            raise StudyError(cause, file=address) from None
        try:
            yield Cluster(client, address)
        finally:
            client.close(timeout=CONNECT_SECONDS)
    finally:
        for log, level in logs.items():
            log.setLevel(level)
