import shutil
from types import SimpleNamespace

import pytest
from harness import RELEASE, Api, Daemon, client


@pytest.fixture
def daemon(tmp_path):
    with Daemon(tmp_path) as running:
        yield running


@pytest.fixture
def api(daemon):
    return Api(daemon)


@pytest.fixture(scope="session")
def trained_database(tmp_path_factory):
    with Daemon(tmp_path_factory.mktemp("trained"), binary=RELEASE) as maker:
        api = Api(maker)
        splits = {"train": 64, "validation": 24, "test": 24}
        dataset = api.make("/datasets", {"recipe": "cubic", "grid": 6, "splits": splits})
        body = {"dataset_id": dataset["id"], "architecture": "tbgcnn"}
        run = api.make("/runs", body | {"hyperparameters": {"epochs": 8}})
    return maker.database, dataset, run


@pytest.fixture
def lab(trained_database, tmp_path):
    """A daemon of the test's own that starts with a small `cubic` dataset and a `tbgcnn` run."""
    database, dataset, run = trained_database
    daemon = Daemon(tmp_path / "lab")
    shutil.copy(database, daemon.database)
    with daemon:
        yield SimpleNamespace(
            daemon=daemon, api=Api(daemon), dataset=dataset, run=run, model=run["checkpoint_id"]
        )


def pytest_addoption(parser):
    parser.addoption(
        "--every-operation", action="store_true", help="fail if an operation went untried"
    )


@pytest.fixture(scope="session", autouse=True)
def every_operation(request):
    yield
    if request.config.getoption("--every-operation"):
        described = {
            operation["operationId"]
            for path in client.DESCRIPTION["paths"].values()
            for operation in path.values()
            if operation["x-scope"] != "worker"
        }
        assert not described - client.SEEN, "no test has checked a real reply of these operations"
