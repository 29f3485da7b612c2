import os
from pathlib import Path

from harness import BICRYSTAL, Api, Daemon, eventually

TINY = {"grid": 3, "splits": {"train": 2, "validation": 2, "test": 0}}
ENDLESS = {"grid": 8, "splits": {"train": 100000}}
ONE_EPOCH = {"architecture": "tbgcnn", "hyperparameters": {"epochs": 1}}


def job(api, queued):
    return api.get(f"/jobs/{queued['job_id']}")


def test_a_job_shows_progress_runs_at_low_priority_and_can_be_cancelled(api, daemon):
    queued = api.post("/datasets", ENDLESS)
    eventually(lambda: job(api, queued)["seconds_left"], "an estimate of the time left")
    running = job(api, queued)
    assert (running["status"], running["kind"], running["subject_id"]) == (
        "running",
        "dataset",
        queued["id"],
    )
    assert 0 < running["progress"] < 1
    assert "of 101200 samples" in running["message"]
    assert [item["id"] for item in api.items("/jobs", status="running")] == [queued["job_id"]]

    (worker,) = daemon.workers()
    assert os.getpriority(os.PRIO_PROCESS, worker) == min(
        19, os.getpriority(os.PRIO_PROCESS, 0) + 10
    )
    assert Path(f"/proc/{worker}/cmdline").read_text() == "equigrain\0work\0"
    api.post("/homogenize", {"microstructure": BICRYSTAL})

    assert api.post(f"/jobs/{queued['job_id']}/cancel")["status"] == "cancelled"
    eventually(lambda: not daemon.workers(), "the worker to end")
    assert "cancelled" in api.log(queued["job_id"])
    api.refused("POST", f"/jobs/{queued['job_id']}/cancel", status=409, words="cancelled")


def test_jobs_start_by_priority_but_after_what_they_wait_for(tmp_path):
    with Daemon(tmp_path, {"jobs": {"workers": 0}}) as daemon:
        api = Api(daemon)
        first, second, third = (api.post("/datasets", TINY) for _ in range(3))
        run = api.post("/runs", ONE_EPOCH | {"dataset_id": first["id"], "priority": 9})
        api.call("PATCH", f"/jobs/{third['job_id']}", {"priority": 5})
        assert job(api, run)["waits_for"] == [first["job_id"]]
        daemon.configure({})
        daemon.restart()
        order = [third, first, run, second]
        started = [api.wait(queued["job_id"])["started_at"] for queued in order]
        assert started == sorted(started)


def test_dependants_fail_with_the_reason_and_resume_with_their_dependency(tmp_path):
    with Daemon(tmp_path, {"jobs": {"workers": 0}}) as daemon:
        api = Api(daemon)
        dataset = api.post("/datasets", TINY)
        body = ONE_EPOCH | {"dataset_id": dataset["id"]}
        run, unwanted = api.post("/runs", body), api.post("/runs", body)
        api.post(f"/jobs/{unwanted['job_id']}/cancel")
        api.post(f"/jobs/{dataset['job_id']}/cancel")
        assert (
            api.wait(run["job_id"], "failed")["error"]
            == "it waited for dataset 1 (job 1), which was cancelled"
        )
        api.refused("POST", f"/jobs/{run['job_id']}/resume", status=409, words="first resume job 1")
        api.refused("POST", "/runs", body, 409, "first resume job 1")

        api.post(f"/jobs/{dataset['job_id']}/resume")
        daemon.configure({})
        daemon.restart()
        api.wait(run["job_id"])
        assert job(api, unwanted)["status"] == "cancelled"


def test_a_shutdown_ends_the_worker_and_queues_its_job_again(api, daemon):
    queued = api.post("/datasets", ENDLESS)
    (worker,) = eventually(daemon.workers, "a worker")
    daemon.stop()
    assert not Path(f"/proc/{worker}").exists()
    assert daemon.query("SELECT status FROM jobs") == [("queued",)]
    daemon.start()
    eventually(lambda: job(api, queued)["attempt"] == 2, "a second attempt")
