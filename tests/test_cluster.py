"""Solves and sweeps on a real scheduler, with worker processes on loopback."""

import _thread
import json
import pickle
import socket
import subprocess
import sys
import time

import dask
import pytest
from distributed import Client, LocalCluster

import railga
from railga import registry
from railga.cluster.workers import WorkerPool
from tests.conftest import EXAMPLES, example, launch, wait_until

DASK = [sys.executable, "-m", "dask"]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes, self.file = folder, {}, folder / "scheduler.json"

    def launch(self, name, *arguments):
        command = [*DASK, *arguments, *LOOPBACK, "--scheduler-file", str(self.file)]
        self.processes[name] = subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL)

    def add_worker(self, name, *arguments):
        self.launch(name, "worker", "--name", name, "--nthreads", "1", "--no-nanny", *arguments)

    def __enter__(self):
        self.launch("scheduler", "scheduler", "--port", "0")
        wait_until(lambda: self.file.exists() and self.file.read_text().endswith("}"))
        self.address = json.loads(self.file.read_text())["address"]
        self.client = Client(self.address, set_as_default=False, timeout=20)
        return self

    def __exit__(self, *_):
        self.client.close()
        for process in self.processes.values():
            process.kill()
            process.wait()

    def staffed(self, *names):
        for name in names:
            self.add_worker(name)
        self.client.wait_for_workers(len(names), timeout=90)
        return self

    def names(self):
        workers = self.client.sync(self.client.scheduler.identity, n_workers=-1)["workers"]
        return {at: worker["name"] for at, worker in workers.items()}

    def busy(self):
        names, running = self.names(), self.client.processing().items()
        return {names.get(at) for at, keys in running if any("perform" in key for key in keys)}


@pytest.fixture(scope="module")
def steady(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        yield cluster.staffed("one", "two")


@pytest.fixture
def fragile(tmp_path):
    with Cluster(tmp_path) as cluster:
        yield cluster


@pytest.mark.parametrize("problem", registry.names())
@pytest.mark.slow
def test_every_problem_is_solved_on_islands(steady, problem):
    instance, sign = example(problem), registry.find(problem).sign
    start = railga.solve(instance, iterations=0)
    result = railga.solve(instance, iterations=8000, start=start.plan, client=steady.client)
    assert railga.check(instance, result.plan).feasible
    assert sign * result.objective.total < sign * start.objective.total or result.stop_reason == "optimal"
    assert result.iterations >= 4000 or result.stop_reason == "optimal"


def test_what_an_island_refuses_comes_home(steady):
    with pytest.raises(railga.InputError, match="max_variables"):
        railga.solve(example("blocking"), method="mip", settings={"max_variables": 1}, client=steady.address)


def test_ctrl_c_keeps_a_plan_and_stops_the_islands(steady):
    with pytest.raises(railga.Interrupted) as caught:
        railga.solve(
            example("train-design"),
            time_limit=600,
            client=steady.client,
            progress=lambda now: now.total and _thread.interrupt_main(),
        )
    assert railga.check(example("train-design"), caught.value.plan).feasible
    wait_until(lambda: not any(steady.client.run(lambda dask_worker: len(dask_worker.active_keys)).values()))


def test_a_sweep_gives_the_same_table_as_at_home(steady):
    grid = {"demand": [1, 1.2], "seeds": [1, 2], "iterations": 500}
    tables = [
        railga.sweep(example("formation"), **grid, client=client).table() for client in (None, steady.client)
    ]
    assert tables[0]["total"] == tables[1]["total"]


@pytest.mark.slow
def test_one_worker_is_killed_mid_run_and_another_joins(fragile):
    fragile.staffed("doomed", "survivor")
    seen = set()

    def meddle(now):
        seen.update(fragile.busy())
        if now.total and "doomed" in seen and "late" not in fragile.processes:
            fragile.processes["doomed"].kill()
            fragile.add_worker("late")
            fragile.client.wait_for_workers(2, timeout=90)
            wait_until(lambda: "late" in fragile.names().values())
        return "late" in seen

    result = railga.solve(
        example("train-design"), iterations=600_000, client=fragile.address, progress=meddle
    )
    assert {"doomed", "survivor", "late"} <= seen
    assert railga.check(result.instance, result.plan).feasible


def test_no_worker_is_dropped_while_dask_refreshes_its_own_short_list():
    class Delayed(Client):
        """As on a busy machine, Dask's refresh gets in between an answer and its use."""

        calls = 0

        def sync(self, *arguments, **options):
            answer = super().sync(*arguments, **options)
            time.sleep(0.05)
            self.calls += 1
            return answer

    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with (
        dask.config.set({"distributed.client.scheduler-info-interval": "5ms"}),
        LocalCluster(
            n_workers=6, threads_per_worker=1, processes=False, protocol="tcp", **loopback
        ) as cluster,
        Delayed(cluster, set_as_default=False) as client,
        WorkerPool(client) as pool,
    ):
        before = client.calls
        wait_until(lambda: client.calls > before + 1)
        pool.workers()
        wait_until(pool.is_settled)
        assert len(pool.workers()) == 6


def test_a_lost_scheduler_is_an_error_that_carries_the_best_plan(fragile):
    fragile.staffed("one")
    totals = []

    def meddle(now):
        if now.total:
            totals.append(now.total)
            fragile.processes["scheduler"].kill()

    with pytest.raises(railga.ClusterError, match=f"{fragile.address} was lost") as caught:
        railga.solve(example("train-design"), time_limit=600, client=fragile.address, progress=meddle)
    result = pickle.loads(pickle.dumps(caught.value)).result
    assert (result.stop_reason, result.objective.total) == ("cluster_lost", pytest.approx(totals[-1]))


def test_a_worker_with_another_version_is_refused_by_name(fragile):
    fragile.add_worker("elder", "--preload", "import railga\nrailga.__version__ = '0.0.1'\n")
    fragile.client.wait_for_workers(1, timeout=90)
    refusal = r"worker elder .* has railga 0\.0\.1"
    with pytest.warns(RuntimeWarning, match=refusal), pytest.raises(railga.ClusterError, match=refusal):
        railga.solve(example("corridor"), client=fragile.client)
    fragile.add_worker("peer")
    fragile.client.wait_for_workers(2, timeout=90)
    with pytest.warns(RuntimeWarning, match=refusal):
        assert railga.solve(example("corridor"), client=fragile.client).stop_reason == "optimal"


@pytest.mark.slow
def test_an_unreachable_scheduler_still_leaves_a_plan(tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        done = launch("solve", EXAMPLES / "blocking", "--cluster", address, "-o", tmp_path / "plan.json")
    assert done.returncode == 1
    assert f"{address} cannot be reached" in done.stderr
    assert railga.check(example("blocking"), railga.read_plan(tmp_path / "plan.json")).feasible


@pytest.mark.slow
def test_a_local_cluster_from_the_command_line():
    done = launch(
        "solve", EXAMPLES / "scheduled", "--cluster", "local", "--threads", 2, "--iterations", 2000, "-q"
    )
    assert done.returncode == 0, done.stderr
    assert "the iteration limit was reached" in done.stdout


@pytest.mark.parametrize("target", ["locl", "ftp://host:1", 7])
def test_what_is_not_a_cluster_is_refused(target):
    with pytest.raises(railga.InputError, match="is not a cluster"):
        railga.solve(example("corridor"), client=target)
