"""Datasets of a user's own samples."""

from collections import Counter

import numpy as np
import pytest
from harness import RELEASE, STRAIN, Api, Daemon, bulk_body, voronoi

CONVENTIONS = {
    "name": "mine",
    "behaviour": "elastic",
    "boundary": "kinematic",
    "stress_unit": "MPa",
    "shear": "tensor",
}
ABAQUS_ORDER = ["xx", "yy", "zz", "xy", "xz", "yz"]
ROWS, COLUMNS = [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]


def start(api, **conventions):
    return f"/datasets/{api.post('/dataset-uploads', CONVENTIONS | conventions)['id']}"


def hill_sample(api, seed=0, strain=STRAIN):
    sample = {"microstructure": voronoi((3, 3, 3), 4, seed), "strain": strain}
    return sample | {"stress": api.post("/homogenize", sample | {"method": "hill"})["stress"]}


def add(api, path, *samples):
    return api.post(f"{path}/samples", {"samples": samples})


def splits_of(api, path):
    return [sample["split"] for sample in api.items(f"{path}/samples")]


def test_uploaded_samples_train_to_the_same_model_as_the_generated_ones(lab):
    api, source = lab.api, f"/datasets/{lab.dataset['id']}"
    samples = [api.get(f"{source}/samples/{i}") for i in range(lab.dataset["samples"])]
    path = start(api, stress_unit="Pa", shear="engineering", component_order=ABAQUS_ORDER)
    rewritten = [
        {
            "microstructure": sample["microstructure"],
            "strains": (
                np.array(sample["loading"]["strains"])[:, ROWS, COLUMNS] * [1, 1, 1, 2, 2, 2]
            ).tolist(),
            "stresses": (np.array(sample["stresses"])[:, ROWS, COLUMNS] * 1e6).tolist(),
            "split": sample["split"],
        }
        for sample in samples
    ]
    assert add(api, path, *rewritten[:100]) == {"first_position": 0, "added": 100, "warnings": []}
    assert add(api, path, *rewritten[100:])["first_position"] == 100
    stored = api.get(f"{path}/samples/105")
    assert np.allclose(stored["stresses"], samples[105]["stresses"], rtol=1e-12)
    assert np.allclose(stored["loading"]["strains"], samples[105]["loading"]["strains"], rtol=1e-12)

    body = {
        "dataset_id": api.get(path)["id"],
        "architecture": "tbgcnn",
        "hyperparameters": {"epochs": 8},
    }
    api.refused("POST", "/runs", body, status=409, words="seal it")
    sealed = api.post(f"{path}/seal")
    assert (sealed["status"], sealed["splits"]) == ("succeeded", lab.dataset["splits"])
    lab.daemon.binary = RELEASE
    lab.daemon.restart()
    run = api.make("/runs", body)
    assert run["dataset_hash"] == sealed["hash"]
    expected = lab.run["metrics"]["test"]["nrmse"]
    assert run["metrics"]["test"]["nrmse"] == pytest.approx(expected, rel=0.01)


def test_stored_inline_and_bulk_microstructures_make_the_same_dataset(api):
    sample = hill_sample(api) | {"split": "train"}
    crystal = sample.pop("microstructure")
    paths = [start(api) for _ in range(3)]
    add(api, paths[0], sample | {"microstructure": crystal})
    add(api, paths[1], sample | {"microstructure_id": api.post("/microstructures", crystal)["id"]})
    attached = crystal | {"grain_ids": {"dtype": "uint8", "offset": 0, "count": 27}}
    batch = {"samples": [sample | {"microstructure": attached}]}
    api.post(f"{paths[2]}/samples", **bulk_body(batch, bytes(crystal["grain_ids"])))
    assert len({api.post(f"{path}/seal")["hash"] for path in paths}) == 1


def test_a_batch_is_stored_whole_or_not_at_all(api):
    path, good = start(api), hill_sample(api)
    stress = np.array(good["stress"])
    without_stress = {key: good[key] for key in ("microstructure", "strain")}
    for bad, field, words in (
        (good | {"stress": (stress * 1e6).tolist()}, "stress", "check the stress unit"),
        (good | {"stress": (stress / 1e3).tolist()}, "stress", "check the stress unit"),
        (good | {"stress": np.triu(stress).tolist()}, "stress", "not symmetric"),
        (good | {"stress": [1, 2, 3, 4, 5, 6]}, "stress", "component_order"),
        (good | {"stress": [1, 2, 3]}, "stress", "3x3, or six"),
        (good | {"strain": (np.eye(3) * 2).tolist()}, "strain", "not a percentage"),
        (good | {"stresses": [good["stress"]]}, "stresses", "stress alone"),
        (good | {"microstructure_id": 1}, "microstructure", "either"),
        (without_stress, "stress", "goes with stress"),
        ({"microstructure": good["microstructure"]}, "strain", "is missing"),
    ):
        problem = api.refused("POST", f"{path}/samples", {"samples": [good, bad]}, words=words)
        assert problem["field"] == f"samples[1].{field}"
    assert api.get(path)["samples"] == 0


def test_conventions_are_asked_for_and_never_guessed(api):
    for field in ("stress_unit", "shear", "boundary"):
        body = {key: value for key, value in CONVENTIONS.items() if key != field}
        assert api.refused("POST", "/dataset-uploads", body)["field"] == field
    api.refused(
        "POST", "/dataset-uploads", CONVENTIONS | {"component_order": ["xx"] * 6}, words="twice"
    )
    batch = {"samples": [hill_sample(api)]}
    api.refused("POST", f"{start(api, shear='engineering')}/samples", batch, words="six components")


def test_engineering_shear_declared_as_tensor_shear_draws_warnings(api):
    sample = hill_sample(api, strain=[[0, 0.001, 0], [0.001, 0, 0], [0, 0, 0]])
    doubled = sample | {"strain": (2 * np.array(sample["strain"])).tolist()}
    warnings = add(api, start(api), sample, *[doubled] * 13)["warnings"]
    assert warnings[0].startswith("samples[1]") and "shear convention" in warnings[0]
    assert warnings[10:] == ["3 more samples are in doubt"]


def test_a_plastic_history_keeps_only_what_was_imposed(api):
    path = start(api, behaviour="plastic", boundary="periodic", stress_unit="GPa")
    history = {
        "type": "history",
        "times": [0.5, 2],
        "strains": [np.diag([e, -0.3 * e, -0.3 * e]).tolist() for e in (0.0005, 0.004)],
        "stress_free": ["yy", "zz", "yz", "xz", "xy"],
    }
    stresses = [np.diag([stress, 0, 0]).tolist() for stress in (0.07, 0.25)]
    crystal = {"microstructure": voronoi((3, 3, 3), 4)}
    sample = crystal | {"loading": history, "stresses": stresses}
    assert add(api, path, sample)["warnings"] == []
    stored = api.get(f"{path}/samples/0")
    assert stored["loading"] == history | {
        "strains": [np.diag([e, 0, 0]).tolist() for e in (0.0005, 0.004)]
    }
    assert stored["stresses"][1][0][0] == pytest.approx(250)

    too_soft = sample | {"stresses": (np.array(stresses) / 1000).tolist()}
    assert "check the stress unit" in add(api, path, too_soft)["warnings"][0]
    for bad, words in (
        (sample | {"stresses": stresses[:1]}, "received 1 for 2 steps"),
        (
            sample | {"stresses": [stresses[0], np.diag([0.25, 0.1, 0]).tolist()]},
            "stress yy of step 1",
        ),
        (crystal | {"strains": history["strains"], "stresses": stresses}, "needs a history"),
    ):
        api.refused("POST", f"{path}/samples", {"samples": [bad]}, words=words)


def test_fractions_are_seeded_and_keep_a_microstructure_in_one_split(api):
    path = start(api)
    samples = [hill_sample(api, seed) for seed in range(10)]
    add(api, path, *samples, *samples)
    request = {"fractions": {"train": 0.75, "validation": 0.2, "test": 0.05}, "reassign": True}

    def assigned(**fields):
        api.post(f"{path}/splits", request | fields)
        return splits_of(api, path)

    first = assigned(seed=1)
    assert Counter(first) == {"train": 14, "validation": 4, "test": 2}
    assert first[:10] == first[10:]
    assert assigned(seed=2) != first
    assert Counter(assigned(by="sample")) == {"train": 15, "validation": 4, "test": 1}
    assert assigned(seed=1) == first

    add(api, path, samples[first.index("test")], hill_sample(api, 10))
    assert assigned(reassign=False, fractions={"train": 1}) == [*first, "test", "train"]


def test_splits_and_sealing_refuse_what_cannot_be(api):
    path = start(api)
    api.refused("POST", f"{path}/seal", status=409, words="no samples")
    sample = hill_sample(api)
    add(api, path, sample, sample, sample)
    for body, words in (
        ({}, "either fractions or positions"),
        ({"fractions": {"train": 0.8}}, "add up to 0.8"),
        ({"fractions": {"train": 0.5, "test": 0.5}}, "from 1 unassigned microstructure"),
        ({"positions": {"train": [0], "test": [0]}}, "listed twice"),
        ({"positions": {"train": [0, 3]}}, "no sample at position 3"),
    ):
        api.refused("POST", f"{path}/splits", body, words=words)
    api.post(f"{path}/splits", {"positions": {"test": [2], "train": [1]}})
    assert splits_of(api, path) == [None, "train", "test"]
    api.refused("POST", f"{path}/seal", status=409, words="1 of 3 samples have no split")

    positions = {"positions": {"validation": [0]}}
    api.post(f"{path}/splits", positions)
    sealed = api.post(f"{path}/seal")
    assert api.post(f"{path}/seal") == sealed
    api.refused("POST", f"{path}/splits", positions, status=409, words="sealed")
    api.refused("POST", f"{path}/samples", {"samples": [sample]}, status=409, words="sealed")
    api.refused("POST", "/datasets/99/seal", status=404)


def test_a_retried_batch_is_added_once_and_samples_are_limited(tmp_path):
    with Daemon(tmp_path, {"limits": {"samples": 3}}) as daemon:
        api = Api(daemon)
        path, batch = start(api), {"samples": [hill_sample(api)] * 2}
        for _ in range(2):
            api.post(f"{path}/samples", batch, headers={"Idempotency-Key": "first"})
        api.refused("POST", f"{path}/samples", batch, status=413, words="limits.samples")
        assert api.get(path)["samples"] == 2
