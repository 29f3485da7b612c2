import os
import random
import re
import signal
import time
from contextlib import suppress
from pathlib import Path

from harness import BICRYSTAL, RELEASE, Api, Daemon, eventually

ENDLESS = {"grid": 8, "splits": {"train": 100000}}


def kill_workers(daemon):
    workers = daemon.workers()
    for worker in workers:
        with suppress(ProcessLookupError):
            os.kill(worker, signal.SIGKILL)
    return bool(workers)


def queue_study(api):
    dataset = api.post(
        "/datasets", {"grid": 16, "splits": {"train": 160, "validation": 40, "test": 200}}
    )
    hyperparameters = {"epochs": 20, "patience": 20}
    run = api.post(
        "/runs",
        {"dataset_id": dataset["id"], "architecture": "tbgcnn", "hyperparameters": hyperparameters},
    )
    campaign = api.post("/campaigns", {"run_id": run["id"], "max_stages": 3, "tolerance": 1})
    return dataset, run, campaign


def outcome(api, dataset, run, campaign):
    api.wait(campaign["job_id"])
    stages = api.get(f"/campaigns/{campaign['id']}")["stages"]
    return {
        "dataset": api.get(f"/datasets/{dataset['id']}")["hash"],
        "series": api.get(f"/runs/{run['id']}/metrics"),
        "weights": [
            api.get(f"/checkpoints/{stage['checkpoint_id']}")["sha256"] for stage in stages
        ],
    }


def test_fifty_kills_change_nothing(tmp_path):
    with Daemon(tmp_path / "calm", binary=RELEASE) as daemon:
        expected = outcome(Api(daemon), *queue_study(Api(daemon)))

    chance = random.Random(1)
    with Daemon(tmp_path / "rough", {"jobs": {"max_crashes": 100}}, RELEASE) as daemon:
        api = Api(daemon)
        acknowledged, kills, hit = [], 0, set()
        while kills < 50 or len(hit) < 3:  # a fast machine may need the study more than once
            study = queue_study(api)
            for queued in study:
                path = f"/jobs/{queued['job_id']}"
                for moment in sorted(chance.random() for _ in range(17)):
                    job = wait_for_progress(api, path, moment)
                    if job["status"] != "running":
                        break
                    time.sleep(chance.uniform(0, 0.05))
                    acknowledged.append(api.post("/microstructures", BICRYSTAL)["id"])
                    if chance.random() < 0.5 or not kill_workers(daemon):
                        daemon.kill()
                        daemon.start()
                    kills += 1
                    hit.add(job["kind"])
            assert outcome(api, *study) == expected
        assert [item["id"] for item in api.items("/microstructures")] == acknowledged[::-1]
        assert daemon.query("PRAGMA integrity_check") == [("ok",)]
        assert daemon.query("PRAGMA foreign_key_check") == []


def wait_for_progress(api, path, progress):
    def reached():
        job = api.get(path)
        waiting = job["status"] == "queued" or (
            job["status"] == "running" and job["progress"] < progress
        )
        return None if waiting else job

    return eventually(reached, f"{path} to reach {progress}")


def test_a_worker_dies_with_its_daemon(api, daemon):
    queued = api.post("/datasets", ENDLESS)
    eventually(lambda: api.get(f"/datasets/{queued['id']}")["samples"], "samples")
    (worker,) = daemon.workers()
    daemon.kill()

    def gone():
        with suppress(OSError):
            return "(zombie)" in Path(f"/proc/{worker}/status").read_text()
        return True

    eventually(gone, "the worker to die", 30)


def test_a_stale_worker_cannot_write(api, daemon):
    queued = api.post("/datasets", ENDLESS)
    eventually(lambda: api.get(f"/datasets/{queued['id']}")["samples"], "samples")
    environment = Path(f"/proc/{daemon.workers()[0]}/environ").read_text()
    stale = Api(daemon, re.search(r"EQUIGRAIN_JOB_TOKEN=(\w+)", environment)[1])
    stale.post("/worker/log", {"message": "while it is live"})

    kill_workers(daemon)
    eventually(lambda: api.get(f"/jobs/{queued['job_id']}")["attempt"] == 2, "a second attempt")
    for step, body in [
        ("log", {"message": "too late"}),
        ("record", {}),
        ("finish", {}),
        ("fail", {"reason": "late"}),
    ]:
        stale.refused("POST", f"/worker/{step}", body, 401, "no running attempt")
    assert api.get(f"/jobs/{queued['job_id']}")["status"] == "running"
    assert "while it is live" in api.log(queued["job_id"])
    assert "late" not in api.log(queued["job_id"])


def test_a_job_that_keeps_crashing_fails_with_the_reason(tmp_path):
    with Daemon(tmp_path, {"jobs": {"max_crashes": 3}}, RELEASE) as daemon:
        api = Api(daemon)
        dataset = api.post("/datasets", {"grid": 100})  # killed before its first sample
        run = api.post("/runs", {"dataset_id": dataset["id"]})

        def failed():
            kill_workers(daemon)
            return api.get(f"/jobs/{dataset['job_id']}")["error"]

        reason = eventually(failed, "the job to fail")
        assert re.match("3 attempts in a row crashed.* killed by signal 9", reason)
        assert reason in api.get(f"/runs/{run['id']}")["error"]
