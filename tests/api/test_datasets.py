import numpy as np
import pytest
from harness import RELEASE, Api, Daemon, eventually

SMALL = {"grid": 5, "splits": {"train": 4, "validation": 2, "test": 3}}


@pytest.mark.parametrize("recipe", ["cubic", "alloy", "polar"])
def test_a_sample_holds_the_solvers_stress(api, recipe):
    dataset = api.make("/datasets", SMALL | {"recipe": recipe})
    assert (dataset["splits"], dataset["failed_samples"]) == (SMALL["splits"], 0)
    assert api.items(f"/datasets/{dataset['id']}/failures") == []
    tests = api.items(f"/datasets/{dataset['id']}/samples", split="test", limit=2)
    assert [sample["position"] for sample in tests] == [6, 7, 8]

    sample = api.get(f"/datasets/{dataset['id']}/samples/7")
    body = {"microstructure": sample["microstructure"], "strains": sample["loading"]["strains"]}
    np.testing.assert_allclose(
        api.post("/homogenize", body)["stresses"], sample["stresses"], atol=0.02
    )
    hill = np.array(api.post("/homogenize", body | {"method": "hill"})["stresses"])
    deviation = np.linalg.norm(hill - sample["stresses"]) / np.linalg.norm(sample["stresses"])
    assert sample["hill_deviation"] == pytest.approx(deviation)


def test_the_recipes_default_to_full_size(api):
    cubic = next(recipe for recipe in api.items("/recipes") if recipe["name"] == "cubic")
    assert cubic["settings"]["grid"] == [25, 25, 25]
    assert cubic["settings"]["splits"] == {"train": 1000, "validation": 200, "test": 1000}


def test_users_own_settings_and_materials(api):
    api.post(
        "/materials",
        {"name": "ni", "symmetry": "cubic", "C11": 246500, "C12": 147300, "C44": 124700},
    )
    own = {
        "grid": [5, 4, 3],
        "boundary": "periodic",
        "grains": {"min": 2, "max": 2},
        "materials": [{"name": "ni"}],
        "strain_amplitude": 1e-4,
    }
    dataset = api.make("/datasets", SMALL | own)
    assert api.items("/datasets") == [dataset]
    assert dataset["boundary"] == "periodic"
    assert dataset["settings"]["texture"]["correlation_length"] == 0.2
    assert dataset["statistics"]["max_strain"]["max"] < 3e-4
    microstructure = api.get(f"/datasets/{dataset['id']}/samples/0")["microstructure"]
    assert (microstructure["shape"], microstructure["materials"]) == ([5, 4, 3], ["ni", "ni"])


def test_the_hash_depends_on_the_seed_but_not_on_threads_or_interruptions(tmp_path):
    body = {"grid": 14, "splits": {"train": 300, "validation": 1, "test": 1}}
    with Daemon(tmp_path, {"jobs": {"threads": 1}}, RELEASE) as daemon:
        api = Api(daemon)
        queued = api.post("/datasets", body)
        path = f"/datasets/{queued['id']}"
        eventually(lambda: api.get(path)["samples"], "the first samples")
        daemon.configure({"jobs": {"threads": 3}})
        daemon.restart()
        api.wait(queued["job_id"])
        assert api.make("/datasets", body)["hash"] == api.get(path)["hash"]
        assert (
            api.make("/datasets", SMALL)["hash"]
            != api.make("/datasets", SMALL | {"seed": 2})["hash"]
        )
