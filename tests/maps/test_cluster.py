"""The same chunks on a real Dask cluster on loopback, one of whose workers is killed."""

import os

import distributed
import numpy as np
import psutil
import pytest

from fpx.questions import map as maps


@pytest.mark.slow
def test_a_cluster_gives_the_same_numbers_even_when_a_worker_dies(fpx, monkeypatch):
    monkeypatch.setattr("fpx.maps.nodes._CHUNK_NODES", 40)
    ask = "map specs/plate.yaml --duration 1h"
    fpx.ask(f"{ask} --jobs 1 --output local.npz")
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **options) as cluster, distributed.Client(cluster) as client:
        victim = next(iter(client.run(os.getpid).values()))
        submitted = []

        def counted(self, function, arguments, original=maps.workers.Workers.map):
            for result in original(self, function, arguments):
                submitted.append(1)
                if len(submitted) == 3:
                    psutil.Process(victim).kill()
                yield result

        monkeypatch.setattr(maps.workers.Workers, "map", counted)
        fpx.ask(f"{ask} --scheduler {cluster.scheduler_address} --output cluster.npz")
        assert len(submitted) > 11 and victim not in client.run(os.getpid).values()
    local, remote = np.load("local.npz"), np.load("cluster.npz")
    for key in local:
        np.testing.assert_array_equal(remote[key], local[key])
