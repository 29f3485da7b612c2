import re

import pytest
from harness import RELEASE, Api, Daemon
from harness.client import USER_OPERATIONS

import equigrain as eg


@pytest.fixture(scope="session")
def daemon(request, tmp_path_factory):
    """One daemon for the client's methods. Its metrics tell which routes they reach."""
    with Daemon(tmp_path_factory.mktemp("client"), binary=RELEASE) as running:
        yield running
        metrics = Api(running).send("GET", "/metrics").text
    if request.config.getoption("--every-operation"):
        reached = set(re.findall(r'operation="(\w+)",status="2xx"', metrics))
        assert not USER_OPERATIONS - reached, "the client's tests do not reach these operations"


@pytest.fixture(scope="session")
def lab(daemon):
    with eg.Client(daemon.url) as client:
        yield client


@pytest.fixture(scope="session")
def dataset(lab):
    return lab.generate("cubic", grid=6, splits={"train": 32, "validation": 20, "test": 8}).wait()


@pytest.fixture(scope="session")
def run(lab, dataset):
    return lab.train(dataset, "tbgcnn", name="<i>first</i>", hyperparameters={"epochs": 3}).wait()
