"""Against a real scheduler and two worker processes, all on loopback."""

import json
import signal
import socket
import subprocess
from types import SimpleNamespace

import pytest
from distributed import Client

import rmra
from rmra._runs import worker_monitor


@pytest.fixture
def cluster(spawn, wait_until, tmp_path):
    file, quiet = tmp_path / "scheduler.json", {"stderr": subprocess.DEVNULL}
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    scheduler = spawn(
        "scheduler", *local, "--port", 0, "--scheduler-file", file, module="dask", **quiet
    )
    wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
    address = json.loads(file.read_text())["address"]
    options = ("--no-nanny", "--nthreads", 1, "--local-directory", tmp_path)
    workers = [spawn("worker", address, *local, *options, module="dask", **quiet) for _ in range(2)]
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=60)
        yield SimpleNamespace(address=address, client=client, scheduler=scheduler, workers=workers)


def kill_at(aperture, process, how=signal.SIGKILL):
    def progress(label, _):
        if label == f"aperture {aperture}":
            process.send_signal(how)

    return progress


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGSTOP])
def test_a_lost_or_frozen_workers_units_count_once(cluster, how, monkeypatch, caplog):
    monkeypatch.setattr(worker_monitor, "_WORKER_SILENCE_SECONDS", 1)
    progress = kill_at(68, cluster.workers[0], how)
    result = rmra.search(19, all=True, scheduler=cluster.address, progress=progress)
    expected = rmra.search(19, all=True)
    if how == signal.SIGSTOP:
        assert "does not answer" in caplog.text
        cluster.workers[1].send_signal(how)
        assert rmra.search(19, time_limit=0.2, scheduler=cluster.client).stopped_by == "time-limit"
    else:
        assert cluster.workers[0].poll() is not None
    assert (result.status, result.arrays, result.nodes) == (
        "optimal",
        expected.arrays,
        expected.nodes,
    )


def test_a_client_resumes_a_checkpoint_and_an_incompatible_worker_is_refused(cluster, tmp_path):
    file = tmp_path / "run.db"
    rmra.search(12, checkpoint=file)
    assert rmra.search(12, all=True, checkpoint=file, scheduler=cluster.client).count == 20
    assert rmra.search(12, all=True, method="plain", scheduler=cluster.client).count == 20
    assert rmra.search(30, time_limit=0.5, scheduler=cluster.client).status == "feasible"

    odd_one = min(cluster.client.nthreads())
    cluster.client.run(exec, "from rmra import _kernel; _kernel.VERSION = 0", {}, workers=[odd_one])
    with pytest.raises(rmra.RmraError, match=f"{odd_one} is incompatible"):
        rmra.search(12, scheduler=cluster.client)


def test_a_lost_scheduler_leaves_the_checkpoint_whole(cluster, tmp_path):
    file, progress = tmp_path / "run.db", kill_at(68, cluster.scheduler)
    cluster.client.close()
    with pytest.raises(rmra.RmraError, match="scheduler"):
        rmra.search(19, all=True, scheduler=cluster.address, checkpoint=file, progress=progress)
    labels = set()
    result = rmra.search(19, all=True, checkpoint=file, progress=lambda label, _: labels.add(label))
    assert (result.status, result.aperture, result.count) == ("optimal", 66, 2)
    assert "aperture 69" not in labels


def test_unreachable_scheduler(cli):
    with socket.socket() as reserved:  # Bound but not listening, so that it refuses.
        reserved.bind(("127.0.0.1", 0))
        run = cli("search", 12, "--scheduler", f"tcp://127.0.0.1:{reserved.getsockname()[1]}")
    assert run.status == 2
    assert "cannot reach a Dask scheduler" in run.err
