"""Whatever happens on the way, a campaign ends with the same results.csv."""

import json
import random
import resource
import signal
import socket
import sqlite3
import subprocess
import time
from contextlib import closing

import pytest

import simrap
from simrap.core import cluster
from simrap.core.store import open_store
from tests.known import DOE_2017

ON_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def stored(folder):
    try:
        with closing(sqlite3.connect(f"file:{folder / 'results.sqlite'}?mode=rw", uri=True)) as database:
            return database.execute("SELECT count(*) FROM results").fetchone()[0]
    except sqlite3.OperationalError:
        return 0


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def assert_resumes(sweep, folder, workers=1):
    before = stored(folder)
    assert simrap.campaign(sweep[0], out=folder, workers=workers).computed == 120 - before
    assert (folder / "results.csv").read_bytes() == sweep[1]


def test_after_kill_9_and_ctrl_c_at_random_moments(sweep, spawn, tmp_path):
    moments = random.Random(1)
    for workers, stop in [(1, signal.SIGKILL), (2, signal.SIGKILL), (2, signal.SIGINT)]:
        enough = stored(tmp_path) + 1
        process = spawn(
            *("simrap", "campaign", sweep[0], "--out", tmp_path, "--workers", workers),
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        wait_for(lambda: stored(tmp_path) >= enough)  # noqa: B023
        time.sleep(0.1 * moments.random())
        process.send_signal(stop)
        assert process.wait(60) == (130 if stop == signal.SIGINT else -stop)
    assert "Traceback" not in process.stderr.read()
    assert_resumes(sweep, tmp_path, workers=2)


def test_a_full_disk_gives_a_clear_error_and_loses_nothing(sweep, spawn, tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (120_000, 120_000))

    process = spawn("simrap", "campaign", sweep[0], "--out", tmp_path, "--workers", 1, preexec_fn=limit)
    message = process.communicate(timeout=120)[1]
    assert (process.returncode, message.count("\n")) == (2, 1)
    assert "results.sqlite: cannot be written" in message
    assert 0 < stored(tmp_path) < 120
    assert_resumes(sweep, tmp_path)


def test_a_second_campaign_on_one_folder_is_turned_away(sweep, spawn, tmp_path):
    with open_store(tmp_path):
        process = spawn("simrap", "campaign", sweep[0], "--out", tmp_path)
        assert "another campaign is at work" in process.communicate(timeout=60)[1]
    assert process.returncode == 2


def test_an_unreachable_scheduler_gives_a_clear_error(sweep, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with socket.socket() as deaf, pytest.raises(simrap.StudyError, match="no Dask scheduler answered"):
        deaf.bind(("127.0.0.1", 0))
        simrap.campaign(sweep[0], out=tmp_path / "out", scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert not (tmp_path / "out").exists()


def test_dask_gives_the_same_with_a_worker_killed_and_after_the_scheduler_is_lost(sweep, spawn, tmp_path):
    file, quiet = tmp_path / "scheduler.json", {"stderr": subprocess.DEVNULL, "cwd": tmp_path}
    scheduler = spawn("dask", "scheduler", *ON_LOOPBACK, "--port", 0, "--scheduler-file", file, **quiet)
    wait_for(lambda: file.exists() and file.read_text().strip().endswith("}"))
    address = json.loads(file.read_text())["address"]
    workers = [spawn("dask", "worker", address, *ON_LOOPBACK, "--nthreads", 1, "--no-nanny", **quiet) for _ in range(2)]

    process = spawn("simrap", "campaign", sweep[0], "--out", tmp_path / "first", "--scheduler", address)
    wait_for(lambda: stored(tmp_path / "first") >= 20)
    workers[0].kill()
    assert process.wait(120) == 0
    assert (tmp_path / "first" / "results.csv").read_bytes() == sweep[1]
    there, here = (simrap.run(DOE_2017, limits={"weight": 130}, scheduler=a, workers=1) for a in (address, None))
    assert there.front == here.front

    process = spawn("simrap", "campaign", sweep[0], "--out", tmp_path / "second", "--scheduler", address)
    wait_for(lambda: stored(tmp_path / "second") >= 1)
    scheduler.kill()
    assert (
        process.communicate(timeout=120)[1] == f"{address}: the scheduler was lost; start it and this command again\n"
    )
    assert_resumes(sweep, tmp_path / "second")
