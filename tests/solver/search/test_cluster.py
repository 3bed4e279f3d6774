"""Real Dask processes on loopback, started as the manual says."""

import json
import os
import subprocess
import sys
import time
from contextlib import suppress

import pytest

import gsomviewer
from solver.errors import InputError
from solver.progress import ProgressToken
from solver.retiming.request import Request
from solver.retiming.retimer import Retimer
from solver.search import Search, cluster
from tests.support.searches import closed_address, finished, found, study

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
LIGHT = ("J.phase1=0:40:1", "J.phase2=0:40:2")


@pytest.fixture
def dask(tmp_path):
    processes = []

    def start(*words):
        command = [sys.executable, "-m", "dask", *words, *LOOPBACK]
        processes.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()


@pytest.fixture
def scheduler(dask, tmp_path):
    file = tmp_path / "scheduler.json"
    process = dask("scheduler", "--port", "0", "--scheduler-file", str(file))
    while process.poll() is None:
        with suppress(OSError, ValueError):
            return process, json.loads(file.read_text())["address"]
        time.sleep(0.05)
    pytest.fail("The scheduler did not start.")


def test_a_cluster_finds_what_a_thread_does_through_the_loss_of_a_worker(dask, scheduler):
    process, address = scheduler
    workers = [dask("worker", address, "--no-nanny", "--nthreads", "1") for _ in range(2)]
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)

    evolved = study("merge-signal", *LIGHT, method="global", budget=80)
    assert found(finished(evolved, scheduler=address)) == found(finished(evolved, workers=1))

    here, there = (
        gsomviewer.retime(evolved.scenario, max_cycle_s=34, **pool).as_dict()
        for pool in ({"workers": 1}, {"scheduler": address})
    )
    assert here == there

    grid = study("merge-signal", *LIGHT)
    search = Search(grid, on_batch=lambda batch: workers[0].kill())
    search.run(scheduler=address)
    assert workers[0].wait() != 0
    assert found(search) == found(finished(grid, workers=1))

    orphan = Search(grid, on_batch=lambda batch: process.kill())
    with pytest.raises(InputError, match="was lost during the search"):
        orphan.run(scheduler=address)
    assert 0 < orphan.results.runs.size < grid.runs


def test_a_retiming_says_why_it_waits_and_goes_on_with_a_new_worker(dask, scheduler, monkeypatch):
    monkeypatch.setattr(cluster, "_FIRST_WORKER_S", 120)
    address, reasons = scheduler[1], []
    first = dask("worker", address, "--no-nanny", "--nthreads", "1")

    def listen(share, doing):
        if share:
            first.kill()
        if progress.hold_up and not reasons:
            reasons.append(progress.hold_up)
            dask("worker", address, "--no-nanny", "--nthreads", "1")

    progress = ProgressToken(listen)
    request = Request(gsomviewer.load("merge-signal"), cycles_s=(30, 34))
    retiming = Retimer(request).run(scheduler=address, progress=progress)
    assert f"the last one has gone. Start one with `dask worker {address}`" in reasons[0]
    assert not progress.hold_up
    assert retiming.as_dict() == Retimer(request).run().as_dict()


def test_the_command_line_says_why_it_waits_and_that_the_scheduler_is_lost(
    dask, scheduler, tmp_path
):
    process, address = scheduler
    worker = dask("worker", address, "--no-nanny", "--nthreads", "1")
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(1, timeout=120)
    words = f"merge-signal --vary J.phase1=1:300:1 --vary J.phase2=1:300:1 --scheduler {address}"
    with subprocess.Popen(
        [sys.executable, "-m", "gsomviewer", "optimize", *words.split()],
        env=os.environ | {"XDG_CACHE_HOME": str(tmp_path)},
        stderr=subprocess.PIPE,
        text=True,
    ) as search:
        try:
            while search.poll() is None and not any(tmp_path.rglob("*.jsonl")):
                time.sleep(0.05)
            worker.kill()
            assert search.stderr.readline().startswith("gsomviewer: Waiting for a Dask worker")
        finally:
            process.kill()
        said = search.stderr.read()
    assert said == f"gsomviewer: The Dask cluster at {address} was lost during the search.\n"
    assert search.returncode == 2


def test_a_scheduler_with_no_workers_says_how_to_start_one(scheduler, monkeypatch):
    monkeypatch.setattr(cluster, "_FIRST_WORKER_S", 0.2)
    with pytest.raises(InputError, match="Start one with `dask worker tcp"):
        finished(study("merge", "J.beta=0:1:0.5"), scheduler=scheduler[1])


@pytest.mark.parametrize("scheme", ["tcp", "tpc"])
def test_an_unreachable_scheduler_is_named(monkeypatch, scheme):
    monkeypatch.setattr(cluster, "_CONNECT_S", 0.2)
    address = closed_address().replace("tcp", scheme)
    with pytest.raises(InputError, match=f"Cannot reach a Dask scheduler at {address}"):
        finished(study("merge", "J.beta=0:1:0.5"), scheduler=address)
