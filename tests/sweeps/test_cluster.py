"""A real Dask scheduler and two worker processes, on loopback."""

import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster

import wdmplan
from tests.support.commands import CHAIN, save

LOOPBACK = "127.0.0.1"


@pytest.fixture
def cluster(tmp_path):
    """Yields a client and the workers by name. They run in a folder without the input."""
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    with (
        LocalCluster(
            n_workers=0,
            host=LOOPBACK,
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": f"{LOOPBACK}:0"},
        ) as scheduler,
        Client(scheduler, set_as_default=False) as client,
    ):
        command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
        command += ["--host", LOOPBACK, "--dashboard-address", f"{LOOPBACK}:0", "--no-dashboard"]
        command += ["--no-nanny", "--nthreads", "1", "--local-directory", "."]
        workers = {n: subprocess.Popen([*command, "--name", n], cwd=elsewhere) for n in "ab"}
        try:
            client.wait_for_workers(2, timeout=60)
            yield client, workers
        finally:
            for worker in workers.values():
                worker.kill()
                worker.wait()


def kill_a_busy_worker(client, workers):
    names = {at: worker["name"] for at, worker in client.scheduler_info()["workers"].items()}
    deadline = time.monotonic() + 60
    while time.monotonic() < deadline:
        for address, tasks in client.call_stack().items():
            if tasks:
                workers[names[address]].kill()
                return True
        time.sleep(0.01)
    return False


def test_no_scenario_is_lost_when_a_worker_is_killed_mid_run(cluster, tmp_path, monkeypatch):
    client, workers = cluster
    monkeypatch.chdir(tmp_path)
    save(tmp_path / "chain.json", CHAIN)
    with ThreadPoolExecutor(1) as background:
        killed = background.submit(kill_a_busy_worker, client, workers)
        rows = wdmplan.sweep(
            "chain.json",
            vary={"wavelengths": [1, 2, 3], "seed": [1, 2]},
            algorithm="first-fit",
            output="out",
            cluster=client.scheduler.address,
        )
    assert killed.result()
    assert len(client.nthreads()) == 1
    values = [wdmplan.read(tmp_path / "out" / row["plan"]).value for row in rows]
    assert values == [12, 12, 8, 8, 4, 4]
