import os
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from types import SimpleNamespace

import pytest

from simrap import StudyError
from simrap.core import workers
from simrap.core.cluster import Cluster
from simrap.core.seed import Seed
from simrap.core.workers import Workers
from simrap.simulation.engines import start
from tests.build import single, unit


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


def test_work_in_threads_ends_when_its_caller_does():
    endless, began, ended = start(single(unit(2)), Seed(0)), threading.Event(), threading.Event()

    def simulate():
        try:
            began.set()
            endless.advance(2**62)
        finally:
            ended.set()

    with pytest.raises(KeyboardInterrupt), Workers(2) as pool:
        for _ in pool.map([began.wait, simulate], compiled_events=10**6):
            raise KeyboardInterrupt
    assert ended.wait(60)


def test_a_task_under_which_dask_workers_keep_dying_is_sent_again_and_then_given_up():
    from distributed import KilledWorker

    class Task:
        def __init__(self, deaths):
            self.deaths = deaths

        def __call__(self):
            if (deaths := self.deaths) > 0:
                self.deaths = deaths - 1
                raise KilledWorker("task", None, 3)
            return "done"

        def given_up(self):
            return "given up"

    pool = Workers(1)
    with ThreadPoolExecutor(1) as pool._pool:
        pool._cluster = SimpleNamespace(threads=lambda: 1, gave_up=Cluster.gave_up)
        assert list(pool.map([Task(2), Task(9), Task(0)])) == ["done", "given up", "done"]
