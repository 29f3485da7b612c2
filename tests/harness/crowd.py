"""Many clients that mix reads, writes and predictions on a daemon with a trained model."""

import random
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import requests

from .examples import STRAIN, voronoi

MOST_REQUESTS = 20000  # of one client


def one_client(url, model, seconds, seed):
    chance, grains, statuses = random.Random(seed), voronoi((4, 4, 4), seed=seed), Counter()
    session = requests.Session()
    session.trust_env = False

    def send(method, path, body=None):
        reply = session.request(method, f"{url}/api/v1{path}", json=body, timeout=300)
        statuses["ok" if reply.ok else f"{method} {path}: {reply.text}"] += 1
        return reply

    def store_and_delete():
        path = f"/microstructures/{send('POST', '/microstructures', grains).json()['id']}"
        send("GET", path)
        send("DELETE", path)

    def queue_and_cancel():
        queued = send(
            "POST",
            "/runs",
            {
                "dataset_id": 1,
                "architecture": "tbgcnn",
                "hyperparameters": {"epochs": 100000, "patience": 100000},
            },
        )
        send("POST", f"/jobs/{queued.json()['job_id']}/cancel")
        send("DELETE", f"/runs/{queued.json()['id']}")

    own = send("POST", "/microstructures", grains).json()["id"]
    predict = {"model": model, "strain": STRAIN}
    actions = [
        lambda: send("GET", "/runs?sort=metrics.test.nrmse"),
        lambda: send("GET", "/runs/1/metrics"),
        lambda: send("GET", "/predictions"),
        lambda: send("GET", "/metrics"),
        lambda: send("PATCH", "/runs/1", {"tags": [f"client{seed}"]}),
        lambda: send("POST", "/predictions", predict | {"microstructure": grains}),
        lambda: send(
            "POST", "/predictions", predict | {"microstructure_id": chance.choice([1, own])}
        ),
        lambda: send("POST", "/homogenize", {"microstructure_id": own}),
        store_and_delete,
        queue_and_cancel,
    ]
    end = time.monotonic() + seconds
    with session:
        while time.monotonic() < end and statuses.total() < MOST_REQUESTS:
            chance.choice(actions)()
    return statuses


def crowd(url, model, seconds, clients=64):
    """Counts the replies: "ok", or what went wrong."""
    with ThreadPoolExecutor(clients) as pool:
        return sum(
            pool.map(lambda seed: one_client(url, model, seconds, seed), range(clients)), Counter()
        )
