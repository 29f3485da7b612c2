import json

import numpy as np
from harness import STRAIN, shared_file, voronoi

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
