import sqlite3
from contextlib import closing

from harness import BICRYSTAL, STRAIN
from harness.lab import new_run, set_workers, tiny_run

NICKEL = {"name": "ni", "symmetry": "cubic", "C11": 246500, "C12": 147300, "C44": 124700}
ONE_STAGE = {"max_stages": 1, "criterion": "magnitude", "hyperparameters": {"epochs": 1}}


def delete(api, *paths):
    for path in paths:
        api.call("DELETE", path)
        api.refused("DELETE", path, status=404)


def kept(api, path, *words):
    before = api.daemon.row_counts()
    api.refused("DELETE", path, status=409, words=words)
    assert api.daemon.row_counts() == before


def test_items_go_only_after_their_dependants_and_leave_nothing_behind(api):
    trained = tiny_run(api)
    dataset, run, best = "/datasets/1", "/runs/1", trained["checkpoint_id"]
    stages = api.make("/campaigns", {"run_id": 1} | ONE_STAGE)["stages"]
    pruned = stages[1]["checkpoint_id"]
    evaluation = api.make("/evaluations", {"model": pruned, "dataset_id": 1})
    version = api.post("/models/steel/versions", {"model": pruned, "aliases": ["best"]})
    assert (version["campaign_id"], version["run_id"]) == (1, None)
    api.post("/models/full/versions", {"model": best, "aliases": ["best"]})
    request = {"model": "steel@best", "microstructure": BICRYSTAL, "strain": STRAIN}
    prediction = api.post("/predictions", request)

    named = f"evaluation {evaluation['id']}"
    kept(api, dataset, "run 1", named)
    kept(api, run, "campaign 1", "model full@1")
    kept(api, "/campaigns/1", "model steel@1", named)
    kept(api, f"/checkpoints/{pruned}", "campaign 1", "model steel@1", named)
    kept(api, f"/checkpoints/{best}", "campaign 1", "run 1 (as its best checkpoint)")
    kept(api, f"/checkpoints/{trained['latest_checkpoint_id']}", "run 1")
    kept(api, "/models/steel/versions/1", "the alias best")

    delete(api, "/models/steel/aliases/best", "/models/steel/versions/1", "/models/full")
    assert api.get("/models/steel")["latest_version"] is None
    delete(api, "/models/steel", f"/evaluations/{evaluation['id']}", "/campaigns/1")
    api.refused("POST", "/predictions", request | {"model": pruned}, 404)  # though it was cached
    assert api.get(run)["checkpoint_id"] == best
    delete(api, run, dataset)

    assert api.get(f"/predictions/{prediction['id']}")["stress"] == prediction["stress"]
    left = {table for table, rows in api.daemon.row_counts().items() if rows}
    assert left <= {"answers", "last_model_versions", "run_changes", "sqlite_sequence"}


def test_an_unfinished_job_or_one_that_waits_for_it_keeps_the_item(lab):
    api = set_workers(lab, 0)
    dataset = api.post("/datasets", {})
    runs = [api.post("/runs", {"dataset_id": dataset["id"]}) for _ in range(10)]
    campaign = api.post("/campaigns", {"run_id": lab.run["id"]})
    evaluation = api.post("/evaluations", {"model": lab.model, "dataset_id": lab.dataset["id"]})
    for kind, queued in [
        ("runs", runs.pop()),
        ("campaigns", campaign),
        ("evaluations", evaluation),
    ]:
        kept(api, f"/{kind}/{queued['id']}", f"job {queued['job_id']} is queued")
        api.post(f"/jobs/{queued['job_id']}/cancel")
        delete(api, f"/{kind}/{queued['id']}")
        api.refused("GET", f"/jobs/{queued['job_id']}", status=404)

    path = f"/datasets/{dataset['id']}"
    kept(api, path, "is queued")
    api.post(f"/jobs/{dataset['job_id']}/cancel")
    kept(api, path, f"run {runs[0]['id']}", "and 1 more")
    api.refused("POST", f"/jobs/{runs[0]['job_id']}/resume", status=409, words="first resume")
    delete(api, *(f"/runs/{run['id']}" for run in runs))

    waiting = api.post("/runs", new_run(lab))["job_id"]
    lab.daemon.stop()
    with closing(sqlite3.connect(lab.daemon.database)) as db, db:
        db.execute("INSERT INTO job_dependencies VALUES (?, ?)", (waiting, dataset["job_id"]))
    lab.daemon.start()
    kept(api, path, f"needed by job {waiting}")


def test_a_checkpoint_is_kept_for_the_run_that_starts_from_it(lab):
    api = set_workers(lab, 0)
    file = api.send("GET", f"/checkpoints/{lab.model}/file").content
    copy = api.post("/checkpoints", data=file)["id"]
    for model, path in [(copy, f"/checkpoints/{copy}"), (lab.model, f"/runs/{lab.run['id']}")]:
        run = api.post("/runs", {"dataset_id": lab.dataset["id"], "start_from": model})
        kept(api, path, f"needed by run {run['id']}")
        api.post(f"/jobs/{run['job_id']}/cancel")
        delete(api, f"/runs/{run['id']}", path)


def test_a_run_outlives_its_own_evaluation(lab):
    run = f"/runs/{lab.run['id']}"
    delete(lab.api, f"/evaluations/{lab.api.get(f'{run}/evaluation')['id']}")
    assert lab.api.get(run) == lab.run
    assert lab.daemon.row_counts()["evaluated_samples"] == 0


def test_a_version_number_is_not_used_again(lab):
    def register():
        return lab.api.post("/models/steel/versions", {"model": lab.model})["version"]

    assert (register(), register()) == (1, 2)
    delete(lab.api, "/models/steel/versions/2")
    assert lab.api.get("/models/steel")["latest_version"] == 1
    assert register() == 3
    delete(lab.api, "/models/steel")
    assert register() == 4


def test_a_material_is_kept_while_stored_data_name_it(api):
    api.post("/materials", NICKEL)
    sample = {"microstructure": BICRYSTAL | {"materials": "ni"}, "strain": STRAIN}
    stored = api.post("/microstructures", sample["microstructure"])["id"]
    splits = {"train": 1, "validation": 0, "test": 0}
    made = api.make("/datasets", {"grid": 3, "materials": [{"name": "ni"}], "splits": splits})["id"]
    units = {
        "behaviour": "elastic",
        "boundary": "periodic",
        "stress_unit": "MPa",
        "shear": "tensor",
    }
    uploads = []
    for content in (sample, sample | {"microstructure": BICRYSTAL}):
        uploads.append(api.post("/dataset-uploads", units | {"name": "mine"})["id"])
        stress = api.post("/homogenize", content | {"method": "hill"})["stress"]
        api.post(f"/datasets/{uploads[-1]}/samples", {"samples": [content | {"stress": stress}]})

    kept(api, "/materials/fe", "built in")
    kept(api, "/materials/ni", f"dataset {made}, dataset {uploads[0]}, microstructure {stored}")
    delete(api, f"/datasets/{made}", f"/datasets/{uploads[0]}", f"/microstructures/{stored}")
    delete(api, "/materials/ni")
    assert api.post("/materials", NICKEL | {"C44": 120000})["C44"] == 120000
