"""Generation and training on two cores beside one, as jobs of the real daemon."""

import tempfile
from datetime import datetime

from harness import RELEASE, Api, Daemon

SPLITS = {"train": 256, "validation": 32, "test": 0}


def seconds_for(api, path, body):
    job = api.wait(api.post(path, body)["job_id"], seconds=3600)
    started, finished = (
        datetime.fromisoformat(job[key][:-1]) for key in ("started_at", "finished_at")
    )
    return (finished - started).total_seconds()


def measure(threads):
    settings, usual_waiting = {"jobs": {"threads": threads}}, {"OMP_WAIT_POLICY": None}
    with (
        tempfile.TemporaryDirectory() as folder,
        Daemon(folder, settings, RELEASE, env=usual_waiting) as daemon,
    ):
        api = Api(daemon, poll_seconds=0.5)
        plastic = {
            "recipe": "plastic",
            "grid": 15,
            "splits": {"train": 64, "validation": 0, "test": 0},
        }
        times = {
            "generating cubic": seconds_for(api, "/datasets", {"splits": SPLITS}),
            "generating plastic": seconds_for(api, "/datasets", plastic),
        }
        for architecture in ("tbgcnn", "relaxation"):
            body = {
                "dataset_id": 1,
                "architecture": architecture,
                "hyperparameters": {"epochs": 30, "patience": 30},
            }
            times[f"training {architecture}"] = seconds_for(api, "/runs", body)
        return times


one, two = measure(1), measure(2)
for work, seconds in one.items():
    print(
        f"{work:22} {seconds:5.1f} s on one core, {two[work]:5.1f} s on two: "
        f"{seconds / two[work]:.2f} times faster (target 1.8)"
    )
