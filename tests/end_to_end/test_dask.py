import dask.array as da
import numpy as np
from dask.distributed import Client, LocalCluster


def test_workers_of_a_cluster_share_one_message(earth):
    def rotate(earth, ticks):
        return earth.transform(
            np.datetime64("2024-01-01") + ticks * np.timedelta64(10, "ms"), [6378137, 0, 0]
        )

    def who(earth):
        import os

        return os.getpid(), earth.id

    cluster = LocalCluster(
        n_workers=2, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    with cluster, Client(cluster) as client:
        shared = client.scatter(earth, broadcast=True)
        # A year at 100 Hz: 76 GB of positions. Only the chunks that a result needs are ever made.
        ticks = da.arange(3_162_240_000, chunks=500_000)
        positions = da.map_blocks(
            rotate, shared, ticks, new_axis=1, chunks=(*ticks.chunks, 3), meta=np.empty((0, 3))
        )
        sample = positions[::200_000_001].compute()
        seen = [client.submit(who, shared, workers=[name], pure=False).result() for name in client.nthreads()]
    assert (sample == rotate(earth, np.arange(0, 3_162_240_000, 200_000_001))).all()
    assert len({pid for pid, _ in seen}) == 2 and {id for _, id in seen} == {earth.id}
