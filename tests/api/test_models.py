from harness import STRAIN, eventually, voronoi
from harness.lab import new_run, use_release

NOTES = "'); DROP TABLE models; -- <b>é\n"


def register(api, name, model, **fields):
    return api.post(f"/models/{name}/versions", {"model": model} | fields)


def served(api, model):
    request = {"model": model, "microstructure": voronoi(), "strain": STRAIN}
    return api.post("/predictions", request)["checkpoint_id"]


def test_versions_and_aliases_resolve_wherever_a_model_is_named(lab):
    api, best, last = lab.api, lab.model, lab.run["latest_checkpoint_id"]
    first = register(api, "steel", best, aliases=["best", "v1.0"], notes=NOTES)
    assert (first["version"], first["aliases"], first["notes"]) == (1, ["best", "v1.0"], NOTES)
    assert (first["run_id"], first["parameters"]) == (lab.run["id"], lab.run["parameters"])
    second = register(api, "steel", last)
    labels = {"1": best, "2": last, "best": best, "latest": last}
    assert {label: served(api, f"steel@{label}") for label in labels} == labels

    model = api.call("PUT", "/models/steel/aliases/best", {"version": 2})
    assert model["aliases"] == {"best": 2, "v1.0": 1}
    assert (model["latest_version"], model["version_count"]) == (2, 2)
    assert served(api, "steel@best") == last
    assert api.items("/models/steel/versions", limit=1) == [
        second | {"aliases": ["best"]},
        first | {"aliases": ["v1.0"]},
    ]

    copy = register(api, "304", "steel@1")
    assert (copy["version"], served(api, "304@latest")) == (1, best)
    assert [item["name"] for item in api.items("/models", limit=1)] == ["304", "steel"]
    dataset = {"dataset_id": lab.dataset["id"]}
    evaluation = api.post("/evaluations", dataset | {"model": "steel@v1.0"})
    assert api.get(f"/evaluations/{evaluation['id']}")["checkpoint_id"] == best
    run = api.post("/runs", dataset | {"start_from": "steel@best"})
    assert api.get(f"/runs/{run['id']}")["start_checkpoint_id"] == last


def test_notes_can_change(lab):
    register(lab.api, "steel", lab.model, notes="first")
    register(lab.api, "steel", lab.model, notes="second")
    lab.api.call("PATCH", "/models/steel", {"notes": NOTES})
    lab.api.call("PATCH", "/models/steel/versions/1", {"notes": ""})
    paths = ["/models/steel", "/models/steel/versions/1", "/models/steel/versions/2"]
    assert [lab.api.get(path)["notes"] for path in paths] == [NOTES, "", "second"]


def test_what_names_no_version_is_refused(lab):
    api = lab.api
    register(api, "steel", lab.model, aliases=["best"])
    before = lab.daemon.row_counts()
    for reference, words in [
        ("steel", '"steel@latest"'),
        ("iron@best", 'no model "iron"'),
        ("Steel@best", 'no model "Steel"'),
        ("steel@bset", "its aliases are: best"),
        ("steel@2", 'no version or alias "2"'),
        ("steel@0", '"0"'),
        ("steel@1x", '"1x"'),
        ("steel@", '""'),
        ("steel@" + "9" * 30, "999"),
    ]:
        problem = api.refused("POST", "/models/other/versions", {"model": reference}, 404, words)
        assert problem["field"] == "model"
    body = {"model": lab.model, "aliases": ["fine", "latest"]}
    assert api.refused("POST", "/models/steel/versions", body)["field"] == "aliases[1]"
    api.refused("POST", "/models/a@b/versions", {"model": lab.model}, words="name")
    api.refused("PUT", "/models/steel/aliases/latest", {"version": 1}, words="highest version")
    api.refused("PUT", "/models/steel/aliases/7", {"version": 1}, words="alias")
    api.refused("PUT", "/models/steel/aliases/best", {"version": 2}, 404, "no version 2")
    api.refused("GET", "/models/steel/versions/2", status=404, words="no version 2")
    api.refused("PATCH", "/models/iron", {"notes": ""}, 404, "iron")
    assert lab.daemon.row_counts() == before


def test_a_registered_checkpoint_survives_its_run_going_on(lab):
    api = use_release(lab)
    queued = api.post("/runs", new_run(lab, resolution=3, epochs=10000, patience=10000))
    path, job = f"/runs/{queued['id']}", f"/jobs/{queued['job_id']}"
    eventually(lambda: api.get(path)["epoch"] > 0, "an epoch")
    api.post(f"{job}/cancel")
    early = api.get(path)
    for field in ("checkpoint_id", "latest_checkpoint_id"):
        register(api, "early", early[field])
    api.post(f"{job}/resume")
    eventually(lambda: api.get(path)["best_epoch"] > early["epoch"] + 1, "a better epoch")
    api.post(f"{job}/cancel")

    later = api.get(path)
    kept = [
        run[field] for run in (early, later) for field in ("checkpoint_id", "latest_checkpoint_id")
    ]
    assert sorted(c["id"] for c in api.items("/checkpoints", run_id=queued["id"])) == sorted(kept)
    assert [served(api, "early@1"), served(api, "early@2")] == kept[:2]
