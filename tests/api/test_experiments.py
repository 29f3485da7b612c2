import pytest

AWKWARD = '<b>"größe"</b>\'); DROP TABLE runs; --\n\\ \t😀'


@pytest.fixture
def lab_at_rest(lab):
    """Its new runs stay queued."""
    lab.daemon.configure({"jobs": {"workers": 0}})
    lab.daemon.restart()
    return lab


def test_experiments_are_made_listed_renamed_and_deleted(api):
    first = api.post("/experiments", {"name": AWKWARD, "notes": "Why?"})
    second = api.post("/experiments", {"name": "depth"})
    assert (first["name"], first["notes"], first["runs"]) == (AWKWARD, "Why?", 0)
    assert api.items("/experiments", limit=1) == [second, first]
    assert api.items("/experiments", name="depth") == [second]

    path = f"/experiments/{first['id']}"
    api.refused("POST", "/experiments", {"name": "depth"}, 409, [f"experiment {second['id']}"])
    api.refused("PATCH", path, {"name": "depth", "notes": "lost"}, 409, "already named")
    assert api.call("PATCH", path, {"name": AWKWARD}) == first
    assert api.call("PATCH", path, {"name": "width"}) == first | {"name": "width"}
    assert api.call("PATCH", path, {"notes": ""}) == first | {"name": "width", "notes": ""}

    api.call("DELETE", path)
    for method, body in [("GET", None), ("PATCH", {"name": "depth"}), ("DELETE", None)]:
        api.refused(method, path, body, 404, "no experiment")


def test_a_run_keeps_its_labels_and_holds_its_experiment(lab_at_rest):
    api = lab_at_rest.api
    experiment = api.post("/experiments", {"name": "depth"})["id"]
    labels = {"name": AWKWARD, "notes": AWKWARD, "experiment_id": experiment}
    body = {"dataset_id": lab_at_rest.dataset["id"], "tags": ["b", AWKWARD, "b"]}
    queued = api.post("/runs", body | labels)
    path = f"/runs/{queued['id']}"
    run = api.get(path)
    assert run == run | labels | {"tags": [AWKWARD, "b"]}
    assert api.items("/runs", tag=AWKWARD, q="größe 😀", experiment_id=experiment) == [run]
    assert api.get(f"/experiments/{experiment}")["runs"] == 1
    api.refused("DELETE", f"/experiments/{experiment}", status=409, words=f"run {run['id']}")

    api.call("PATCH", f"/runs/{lab_at_rest.run['id']}", {"tags": ["b", "c"]})
    assert api.call("PATCH", path, {}) == run
    assert api.call("PATCH", path, {"tags": ["b"]}) == run | {"tags": ["b"]}
    assert api.items("/tags") == [{"name": "b", "runs": 2}, {"name": "c", "runs": 1}]
    changes = {"name": "plain", "notes": "", "tags": [], "experiment_id": None}
    assert api.call("PATCH", path, changes) == run | changes
    api.call("DELETE", f"/experiments/{experiment}")


def test_bad_labels_store_nothing(lab):
    path, before = f"/runs/{lab.run['id']}", lab.daemon.row_counts()
    for labels, status, field in [
        ({"experiment_id": 77}, 404, "experiment_id"),
        ({"tags": ["a,b"]}, 422, "tags[0]"),
        ({"tags": [""]}, 422, "tags[0]"),
        ({"tags": [str(n) for n in range(33)]}, 422, "tags"),
        ({"notes": "x" * 10001}, 422, "notes"),
    ]:
        body = {"name": "other", "tags": ["kept"]} | labels
        assert lab.api.refused("PATCH", path, body, status)["field"] == field
        body["dataset_id"] = lab.dataset["id"]
        assert lab.api.refused("POST", "/runs", body, status)["field"] == field
    lab.api.refused("PATCH", "/runs/77", {"tags": ["a"]}, 404, "no run with id 77")
    assert lab.api.get(path) == lab.run
    assert lab.daemon.row_counts() == before
