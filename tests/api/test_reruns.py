import sqlite3
from contextlib import closing

from harness import RELEASE


def best_hash(api, run):
    return api.get(f"/checkpoints/{run['checkpoint_id']}")["sha256"]


def rerun(api, run, body=None):
    queued = api.post(f"/runs/{run['id']}/rerun", body)
    api.wait(queued["job_id"])
    return api.get(f"/runs/{queued['id']}"), queued["warnings"]


def edit_runs(lab, assignments):
    lab.daemon.stop()
    with closing(sqlite3.connect(lab.daemon.database)) as db, db:
        db.execute(f"UPDATE runs SET {assignments}")
    lab.daemon.start()


def test_a_rerun_ends_with_the_same_checkpoint(lab):
    lab.daemon.binary = RELEASE
    api = lab.api
    lab.daemon.restart()
    body = {
        "dataset_id": lab.dataset["id"],
        "architecture": "tbgcnn",
        "name": "tuned",
        "tags": ["a"],
        "notes": "The first try.",
        "seed": 9,
        "hyperparameters": {"epochs": 2, "resolution": 2, "learning_rate": 0.001 / 3},
    }
    first, other_seed = api.make("/runs", body), api.make("/runs", body | {"seed": 10})
    again, warnings = rerun(api, first)
    assert best_hash(api, again) == best_hash(api, first) != best_hash(api, other_seed)
    assert api.get(f"/runs/{again['id']}/metrics") == api.get(f"/runs/{first['id']}/metrics")
    for field in ("name", "tags", "metrics", "hyperparameters", "dataset_hash", "version"):
        assert again[field] == first[field]
    assert (again["rerun_of"], again["notes"], warnings) == (first["id"], "", [])
    assert api.items("/runs", filter=f"rerun_of={first['id']}") == [again]

    continued = api.make("/runs", body | {"start_from": first["checkpoint_id"]})
    again, _ = rerun(api, continued, {"name": "check", "priority": 3})
    assert best_hash(api, again) == best_hash(api, continued) != best_hash(api, first)
    assert again["name"] == "check"


def test_a_rerun_says_when_the_version_differs(lab):
    lab.daemon.configure({"jobs": {"workers": 0}})
    edit_runs(lab, "version = '0.0.1'")
    path = f"/runs/{lab.run['id']}/rerun"
    (warning,) = lab.api.post(path)["warnings"]
    for words in ("0.0.1", lab.api.get("/health")["version"], "may differ"):
        assert words in warning
    lab.api.refused("POST", path, {"seed": 2}, words="unknown field")
    lab.api.refused("POST", "/runs/77/rerun", status=404, words="77")


def test_a_rerun_outlives_the_first_run(lab):
    lab.daemon.configure({"jobs": {"workers": 0}})
    lab.daemon.restart()
    path, search = f"/runs/{lab.run['id']}", {"filter": f"rerun_of={lab.run['id']}"}
    queued = lab.api.post(f"{path}/rerun")
    assert lab.api.get("/runs", **search)["total"] == 1
    lab.api.call("DELETE", path)
    assert lab.api.get(f"/runs/{queued['id']}")["rerun_of"] is None
    assert lab.api.get("/runs", **search)["total"] == 0


def test_a_rerun_leaves_a_newer_hyperparameter_as_it_formerly_was(lab):
    lab.daemon.configure({"jobs": {"workers": 0}})
    edit_runs(lab, "hyperparameters = json_remove(hyperparameters, '$.gradient_clip')")
    queued = lab.api.post(f"/runs/{lab.run['id']}/rerun")
    assert lab.run["hyperparameters"]["gradient_clip"] > 0
    assert lab.api.get(f"/runs/{queued['id']}")["hyperparameters"]["gradient_clip"] == 0


def test_a_run_resumed_by_another_version_records_both(lab):
    lab.daemon.binary = RELEASE
    lab.daemon.stop()
    with closing(sqlite3.connect(lab.daemon.database)) as db, db:
        db.execute("UPDATE jobs SET status = 'queued' WHERE id = ?", [lab.run["job_id"]])
    edit_runs(lab, "version = '0.0.1'")
    lab.api.wait(lab.run["job_id"])
    assert lab.api.get(f"/runs/{lab.run['id']}")["version"] == f"0.0.1, {lab.run['version']}"
