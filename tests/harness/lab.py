"""Changes to the `lab` fixture, and steps that several tests take in it."""

from .daemon import RELEASE


def use_release(lab):
    """For a test that trains too much for the sanitizers. Returns the client."""
    lab.daemon.binary = RELEASE
    lab.daemon.restart()
    return lab.api


def set_workers(lab, count):
    """With none, jobs stay queued. Returns the client."""
    lab.daemon.configure({"jobs": {"workers": count}})
    lab.daemon.restart()
    return lab.api


def new_run(lab, **hyperparameters):
    """The body of a request for a run on the lab's dataset."""
    body = {"dataset_id": lab.dataset["id"], "architecture": "tbgcnn"}
    return body | {"hyperparameters": hyperparameters}


def small_plastic_dataset(api, train=4):
    """Queues one with histories of four steps, and returns its id."""
    splits = {"train": train, "validation": 2, "test": 3}
    body = {"recipe": "plastic", "grid": 3, "path": {"steps": 4}, "splits": splits}
    return api.post("/datasets", body)["id"]


def tiny_run(api, **hyperparameters):
    """A finished run, on a dataset of its own, that is quick to prune under the sanitizers."""
    splits = {"train": 4, "validation": 3, "test": 2}
    dataset = api.post("/datasets", {"grid": 3, "grains": {"min": 3, "max": 5}, "splits": splits})
    network = {"resolution": 2, "tensor_channels": 1, "epochs": 2} | hyperparameters
    body = {"dataset_id": dataset["id"], "architecture": "tbgcnn", "hyperparameters": network}
    return api.make("/runs", body)
