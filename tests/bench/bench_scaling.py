"""Time and memory at ten times the usual voxels, strains and samples, through the real daemon."""

import re
import shutil
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from statistics import median

from harness import RELEASE, STRAIN, Api, Daemon, attached, bulk_body, voronoi

PULL = {"type": "uniaxial", "axis": "x", "strain_rate": 1, "max_strain": 0.004, "steps": 20}
ROUNDS = 3
ONE_THREAD = {"OMP_NUM_THREADS": "1"}


def peak_megabytes(process):
    with suppress(OSError, TypeError):  # it may have ended
        return (
            int(re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{process}/status").read_text())[1]) / 1024
        )
    return 0


def cost(database, path, request):
    """Seconds, and the growth of the daemon's peak memory or its worker's whole peak, in MB.

    The median, since the quickest of many short requests would find a quiet spell of the machine,
    and a single long one cannot.
    """
    with tempfile.TemporaryDirectory() as folder:
        daemon = Daemon(folder, binary=RELEASE, env=ONE_THREAD)
        shutil.copy(database, daemon.database)
        with daemon:
            api, before, worker, seconds = Api(daemon), peak_megabytes(daemon.process.pid), 0, []
            while sum(seconds) < 1:
                start = time.perf_counter()
                reply = api.session.post(f"{daemon.url}/api/v1{path}", **request)
                reply.raise_for_status()
                while (
                    reply.status_code == 202
                    and api.get(f"/jobs/{reply.json()['job_id']}")["finished_at"] is None
                ):
                    worker = max([worker, *map(peak_megabytes, daemon.workers())])
                    time.sleep(0.02)
                seconds.append(time.perf_counter() - start)
            if reply.status_code == 202:
                api.wait(reply.json()["job_id"])
            return median(seconds), worker or peak_megabytes(daemon.process.pid) - before


def on_grid(edge, **fields):
    microstructure, attachment = attached(voronoi((edge,) * 3, 15))
    return bulk_body({"microstructure": microstructure} | fields, attachment)


def cases(models):
    """A label, a path, and the usual and the tenfold request. 54^3 is 10.1 times 25^3."""
    for name, model in models.items():
        load = {"loading": PULL} if name == "grainflow" else {"strain": STRAIN}
        yield (
            f"voxels, {name}",
            "/predictions",
            [on_grid(n, model=model, record=False, **load) for n in (25, 54)],
        )
    for label, fields in [
        ("kinematic", {}),
        ("periodic", {"boundary": "periodic"}),
        ("plastic", {"loading": PULL}),
    ]:
        yield f"voxels, {label} solver", "/homogenize", [on_grid(n, **fields) for n in (25, 54)]
    for name in ("relaxation", "tbgcnn"):
        yield (
            f"strains, {name}",
            "/predictions",
            [
                on_grid(25, model=models[name], record=False, strains=[STRAIN] * n)
                for n in (100, 1000)
            ],
        )
    yield (
        "samples, generating",
        "/datasets",
        [
            {"json": {"grid": 8, "splits": {"train": n, "validation": 0, "test": 0}}}
            for n in (200, 2000)
        ],
    )
    yield (
        "samples, training",
        "/runs",
        [
            {"json": {"dataset_id": n, "architecture": "tbgcnn", "hyperparameters": {"epochs": 4}}}
            for n in (1, 2)
        ],
    )


def main():
    with tempfile.TemporaryDirectory() as folder:
        with Daemon(folder, binary=RELEASE) as daemon:
            api, models = Api(daemon), {}
            for recipe, size in [("cubic", 200), ("cubic", 2000), ("plastic", 10)]:
                api.make(
                    "/datasets",
                    {
                        "recipe": recipe,
                        "grid": 8,
                        "splits": {"train": size, "validation": size // 5, "test": 0},
                    },
                )
            for name, dataset in [("relaxation", 1), ("tbgcnn", 1), ("grainflow", 3)]:
                body = {
                    "dataset_id": dataset,
                    "architecture": name,
                    "hyperparameters": {"epochs": 1},
                }
                models[name] = api.make("/runs", body)["checkpoint_id"]
        print("Tenfold: linear growth is 10 times, and N log N 12.5 times.")
        for label, path, requests in cases(models):
            rounds = [
                [figure for request in requests for figure in cost(daemon.database, path, request)]
                for _ in range(ROUNDS)
            ]
            usual, small, tenfold, large = map(median, zip(*rounds, strict=True))
            print(
                f"{label:26} {usual:8.4f} s to {tenfold:8.4f} s, "
                f"{tenfold / usual:4.1f} times; {small:5.1f} MB to {large:5.1f} MB"
            )


main()
