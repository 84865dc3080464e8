import socket

import psutil
import pytest

from prostate_decisions import Compute, InputError, surveillance
from prostate_decisions.calibration import grid as calibration
from prostate_decisions.compat.radiotherapy import simulate_2d

distributed = pytest.importorskip("distributed", reason="the cluster extra is not installed")
LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
}


@pytest.fixture(scope="module")
def cluster():
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster:
        yield cluster


def test_a_cluster_gives_the_local_results(cluster, watched, irradiated, study):
    remote, sets = Compute(scheduler=cluster.scheduler_address), calibration.grid(irradiated, [0.5, 1, 2])
    assert surveillance.simulate(watched, 65, men=2 * 10**6, compute=remote) == surveillance.simulate(
        watched, 65, men=2 * 10**6
    )
    there, here = (
        calibration.simulate_grid(irradiated, sets, study.targets, 1000, 1, compute)
        for compute in (remote, Compute())
    )
    assert (there == here).all()
    assert cluster.scheduler.n_tasks >= 4  # two chunks of each run


def test_results_are_the_same_when_a_worker_is_killed_midway(cluster, irradiated):
    class Interrupted(Compute):
        def map(self, work, tasks, label):
            results = super().map(work, tasks, label)
            yield next(results)
            worker = cluster.workers[0]
            assert cluster.scheduler.workers[worker.worker_address].processing
            psutil.Process(worker.pid).kill()
            yield from results

    draws = irradiated.sample(2000, 1)
    there = simulate_2d(irradiated, draws, 10_000, 1, Interrupted(scheduler=cluster.scheduler_address))
    assert (there.means == simulate_2d(irradiated, draws, 10_000, 1).means).all()


def test_an_absent_scheduler_is_a_clear_error(watched):
    with socket.socket() as ours:  # bound but not listening, so nothing else can answer there
        ours.bind(("127.0.0.1", 0))
        compute = Compute(scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            surveillance.simulate(watched, 65, men=10, compute=compute)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (
            "import prostate_decisions; prostate_decisions._code_digest = 'old'",
            "another version .* the worker at",
        ),
        ("import sys; sys.modules['prostate_decisions'] = None", "not installed for the worker at"),
    ],
)
def test_a_worker_with_other_code_is_a_short_error(watched, spoil, message):
    with distributed.LocalCluster(n_workers=1, **LOOPBACK) as own, distributed.Client(own) as client:
        client.run(exec, spoil, {})
        with pytest.raises(InputError, match=message):
            surveillance.simulate(watched, 65, men=10, compute=Compute(scheduler=own.scheduler_address))


def test_a_structure_of_ones_own_runs_on_a_cluster(cluster, study):
    paper = study.decision("surveillance")

    def with_spread(m, p, strategy):
        paper.structure(m, p, strategy)
        m.move("surveillance", "responsive", m.yearly(p.p_spread))

    mine = paper.with_structure(with_spread, p_spread=0.005)
    assert mine.simulate(10_000, 1, Compute(scheduler=cluster.scheduler_address)).equals(
        mine.simulate(10_000, 1)
    )
