"""One seed gives one result, wherever the work runs."""

import os
import signal
from dataclasses import fields

import pandas as pd
import pytest

import rbi_sim
from rbi_sim import executors
from rbi_sim.comparison.sampled import sampling
from rbi_sim.planning.plant import parts


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr(parts, "COMPONENTS_AT_ONCE", 15)
    monkeypatch.setattr(sampling, "_MEMBERS_AT_ONCE", 300)


def assert_same(one, other):
    for field in fields(one):
        if isinstance(table := getattr(one, field.name), pd.DataFrame):
            pd.testing.assert_frame_equal(table, getattr(other, field.name), check_exact=True)


def test_a_plant_planned_in_parts_gets_the_same_plan(refinery, refinery_plan):
    found = rbi_sim.plan(refinery)
    assert (found.cost, found.status["days_over_target"].tolist()) == (
        refinery_plan.cost,
        refinery_plan.status["days_over_target"].tolist(),
    )


def test_processes_and_a_cluster_that_loses_a_worker_match_the_serial_result(refinery):
    distributed = pytest.importorskip("distributed")
    plan, comparison = rbi_sim.plan(refinery), rbi_sim.compare(refinery, runs=10, seed=3)
    assert_same(plan, rbi_sim.plan(refinery, jobs=2))
    assert_same(comparison, rbi_sim.compare(refinery, runs=10, seed=3, jobs=2))

    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            worker_dashboard_address=None,
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        victims = list(client.run(os.getpid).values())[:1]

        def kill_one(title, done, total):
            if title == "Sampling findings" and 0 < done < total and victims:
                os.kill(victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))

        assert_same(plan, rbi_sim.plan(refinery, scheduler=cluster.scheduler_address))
        assert_same(
            comparison,
            rbi_sim.compare(
                refinery, runs=10, seed=3, scheduler=cluster.scheduler_address, progress=kill_one
            ),
        )
        assert not victims


def test_the_work_of_a_killed_process_is_done_again(caplog):
    # Each worker ends itself on its first piece, and this process does not.
    piece = f"__import__('os').getpid() == {os.getpid()} or __import__('os')._exit(9)"
    with executors.executor_for(2, None, None) as executor:
        assert executor.map("", eval, piece, [{}, {}, {}]) == [True] * 3
    assert "A worker process was killed" in caplog.text


@pytest.mark.parametrize(
    ("workers", "words"), [(0, "no worker for 1 s"), (1, "a worker has rbi-sim")]
)
def test_a_cluster_with_no_worker_or_another_version_is_refused(monkeypatch, workers, words):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(executors, "_WORKER_SECONDS", 1)
    monkeypatch.setattr(executors, "__version__", "99")
    local = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with (
        distributed.LocalCluster(
            n_workers=workers, processes=False, protocol="tcp", **local
        ) as cluster,
        executors.executor_for(1, cluster.scheduler_address, None) as executor,
        pytest.raises(rbi_sim.InputError, match=words),
    ):
        executor.map("", pow, 2, [1, 2])


def test_no_more_workers_than_windows_can_wait_on(monkeypatch):
    asked = []
    monkeypatch.setattr(executors, "ProcessPoolExecutor", lambda workers, *_: asked.append(workers))
    executors.Processes(200, None).folder.cleanup()
    assert asked == [61]
