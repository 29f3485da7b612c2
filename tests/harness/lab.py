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
