"""The cost of Dask against threads, on the same two cores and a search of about a minute."""

from distributed import Client, LocalCluster

import rmra

if __name__ == "__main__":
    threads = rmra.search(23, all=True, threads=2)
    workers = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    with LocalCluster(dashboard_address=None, **workers) as cluster, Client(cluster) as client:
        dask = rmra.search(23, all=True, scheduler=client)
    if (dask.arrays, dask.nodes) != (threads.arrays, threads.nodes):
        raise SystemExit("the results differ")
    overhead = dask.seconds / threads.seconds - 1
    print(f"Dask: {overhead:+.1%} ({dask.seconds:.1f} s against {threads.seconds:.1f} s)")
