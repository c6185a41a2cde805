import os
import threading
from functools import partial

import pytest

from simrap import StudyError
from simrap.parallel import workers
from simrap.parallel.workers import Workers


@pytest.fixture
def eager(monkeypatch):
    monkeypatch.setattr(workers, "_WORTH_PROCESSES", -1e9)


def test_little_work_stays_in_this_process():
    with Workers(2) as pool:
        assert set(pool.map([os.getpid] * 20)) == {os.getpid()}


def test_results_come_in_the_order_of_the_tasks_from_other_processes(eager):
    with Workers(2) as pool:
        assert list(pool.map([partial(pow, n, 2) for n in range(50)])) == [n * n for n in range(50)]
        assert os.getpid() not in set(pool.map([os.getpid] * 5))


def test_compiled_work_goes_to_threads():
    with Workers(2) as pool:
        assert threading.get_ident() not in set(pool.map([threading.get_ident] * 4, compiled_events=10**6))


def test_a_killed_worker_gives_a_clear_error(eager):
    with Workers(2) as pool, pytest.raises(StudyError, match="worker process was killed"):
        list(pool.map([int, int, partial(os._exit, 1), int]))
