import json
import resource
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from harness import STRAIN, Api, shared_file, voronoi

UNIT_STRAINS = np.zeros((6, 3, 3))
PAIRS = [(0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1)]
for index, (i, j) in enumerate(PAIRS):
    UNIT_STRAINS[index, i, j] += 0.5
    UNIT_STRAINS[index, j, i] += 0.5


def predict(lab, microstructure, **load):
    return lab.api.post(
        "/predictions", {"model": lab.model, "microstructure": microstructure} | load
    )


def test_one_strain_many_strains_and_stored_microstructures_agree(lab):
    polycrystal = voronoi()
    one = predict(lab, polycrystal, strain=STRAIN)
    assert one["warnings"] == []
    solved = lab.api.post("/homogenize", {"microstructure": polycrystal, "strain": STRAIN})
    assert np.linalg.norm(np.subtract(one["stress"], solved["stress"])) < 2 * one["error_bound"]
    assert 0 < one["error_bound"] < 0.1 * np.linalg.norm(solved["stress"])

    stored = lab.api.post("/microstructures", polycrystal)["id"]
    body = {
        "model": str(lab.model),
        "microstructure_id": stored,
        "strains": [np.zeros((3, 3)).tolist(), STRAIN],
    }
    for _ in range(2):  # the second comes from the cache
        assert lab.api.post("/predictions", body)["stresses"] == [[[0] * 3] * 3, one["stress"]]


def test_predictions_are_recorded_unless_asked_not_to(lab):
    answer = predict(lab, voronoi(), strain=STRAIN)
    assert predict(lab, voronoi(), strain=STRAIN, record=False) == answer | {"id": None}
    lab.daemon.restart()
    assert [item["id"] for item in lab.api.items("/predictions")] == [answer["id"]]
    assert (
        lab.api.get(f"/predictions/{answer['id']}").items() >= (answer | {"strain": STRAIN}).items()
    )


def stored_request(lab):
    stored = lab.api.post("/microstructures", voronoi())["id"]
    return {"model": lab.model, "microstructure_id": stored, "strain": STRAIN}


def test_predictions_made_at_once_each_keep_their_own_record_through_a_kill(lab):
    body = stored_request(lab)

    def ask(number):
        strain = (np.array(STRAIN) * number / 100).tolist()
        return Api(lab.daemon).post("/predictions", body | {"strain": strain}) | {"strain": strain}

    with ThreadPoolExecutor(16) as clients:
        answers = list(clients.map(ask, range(64)))
    lab.daemon.kill()
    lab.daemon.start()
    assert sorted(answer["id"] for answer in answers) == list(range(1, 65))
    for answer in answers:
        assert lab.api.get(f"/predictions/{answer['id']}").items() >= answer.items()


def test_an_idempotency_key_records_a_prediction_once(lab):
    body, once = stored_request(lab), {"Idempotency-Key": "k1"}
    first = lab.api.post("/predictions", body, headers=once)
    assert lab.api.post("/predictions", body, headers=once) == first
    assert [item["id"] for item in lab.api.items("/predictions")] == [first["id"]]


def test_a_full_disk_refuses_a_record_but_not_a_prediction(lab):
    body, daemon = stored_request(lab), lab.daemon.process.pid
    resource.prlimit(daemon, resource.RLIMIT_FSIZE, (4096, resource.RLIM_INFINITY))
    lab.api.refused("POST", "/predictions", body, 507, "disk is full")
    answer = lab.api.post("/predictions", body | {"record": False})
    resource.prlimit(daemon, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    assert lab.api.post("/predictions", body) == answer | {"id": 1}


def test_a_cached_stiffness_is_that_of_its_microstructure_until_that_is_deleted(lab):
    run = {"dataset_id": lab.dataset["id"], "architecture": "relaxation"}
    model = lab.api.make("/runs", run | {"hyperparameters": {"epochs": 1}})["checkpoint_id"]
    body = {"model": model, "strain": STRAIN, "record": False}
    polycrystals = [voronoi(seed=seed) for seed in (1, 2)]
    ids = [lab.api.post("/microstructures", each)["id"] for each in polycrystals]
    for stored, polycrystal in 2 * list(zip(ids, polycrystals, strict=True)):
        inline = lab.api.post("/predictions", body | {"microstructure": polycrystal})
        cached = lab.api.post("/predictions", body | {"microstructure_id": stored})
        assert cached == inline | {"microstructure_id": stored}
        assert {"stiffness", "moduli"} <= cached.keys()
    lab.api.refused("POST", "/predictions", body | {"microstructure_id": 0})
    lab.api.call("DELETE", f"/microstructures/{ids[1]}")
    lab.api.refused("POST", "/predictions", body | {"microstructure_id": ids[1]}, 404)


def test_any_grid_shape_is_answered(lab):
    for shape in [(1, 1, 1), (2, 1, 1), (9, 7, 1), (5, 11, 3), (40, 40, 40)]:
        polycrystal = voronoi(shape)
        voigt = lab.api.post(
            "/homogenize", {"microstructure": polycrystal, "method": "voigt", "strain": STRAIN}
        )
        answer = predict(lab, polycrystal, strain=STRAIN)
        assert np.linalg.norm(
            np.subtract(answer["stress"], voigt["stress"])
        ) < 0.1 * np.linalg.norm(voigt["stress"])
        assert ("single_slice" in answer["warning_codes"]) == (shape == (9, 7, 1))


def test_inputs_outside_the_training_data_are_flagged(lab):
    for microstructure, strain, word in [
        (voronoi(), (10 * np.array(STRAIN)).tolist(), "strain"),
        (voronoi(materials="cu"), STRAIN, "material"),
        (voronoi(grains=120), STRAIN, "grain"),
    ]:
        answer = predict(lab, microstructure, strain=strain)
        assert any(word in code for code in answer["warning_codes"]), answer["warnings"]


def test_a_batch_is_stored_whole_or_not_at_all(lab):
    items = [
        {"microstructure": voronoi(), "strain": STRAIN},
        {"microstructure_id": 77, "strain": STRAIN},
    ]
    problem = lab.api.refused(
        "POST", "/predictions/batch", {"model": lab.model, "items": items}, 404
    )
    assert problem["field"] == "items[1].microstructure_id"
    assert lab.api.items("/predictions") == []


def test_the_damask_example_is_predicted_better_than_by_hill(lab):
    example = json.loads(shared_file("damask/20grains_as_fe.json").read_text())
    stresses = predict(lab, example["microstructure"], strains=(0.005 * UNIT_STRAINS).tolist())[
        "stresses"
    ]
    predicted = np.array([[stress[i][j] for stress in stresses] for i, j in PAIRS]) / 0.005
    hill = lab.api.post(
        "/homogenize", {"microstructure": example["microstructure"], "method": "hill"}
    )
    expected = np.array(example["stiffness"]["kinematic"])
    error, hill_error = (
        np.linalg.norm(c - expected) / np.linalg.norm(expected)
        for c in (predicted, hill["stiffness"])
    )
    assert error < min(0.03, hill_error)
