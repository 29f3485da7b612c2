import pytest
from harness import RELEASE, Api, Daemon


def pytest_addoption(parser):
    parser.addoption(
        "--every-operation", action="store_true", help="fail if an operation went untried"
    )


@pytest.fixture(scope="session")
def trained_database(tmp_path_factory):
    with Daemon(tmp_path_factory.mktemp("trained"), binary=RELEASE) as maker:
        api = Api(maker)
        splits = {"train": 64, "validation": 24, "test": 24}
        dataset = api.make("/datasets", {"recipe": "cubic", "grid": 6, "splits": splits})
        body = {"dataset_id": dataset["id"], "architecture": "tbgcnn"}
        run = api.make("/runs", body | {"hyperparameters": {"epochs": 8}})
    return maker.database, dataset, run
