"""What a page of runs costs with 10,000 runs and 10 million metric points, against 100 runs."""

import tempfile
from pathlib import Path

from harness import RELEASE, Api
from harness.history import filled_daemon
from harness.timing import TimedRequest, connect, take_turns

SMALL, LARGE, EPOCHS = 100, 10_000, 1000
PAGE, ROUNDS, TARGET = 20, 100, 3
BEST_FIRST = {"sort": "metrics.test.nrmse"}

SEARCHES = {
    "newest first": {},
    "succeeded, best first": {"status": "succeeded"} | BEST_FIRST,
    "worst architecture, best first": {"architecture": "gcnn"} | BEST_FIRST,
    "common tag, by name": {"tag": "baseline", "sort": "name"},
    "rare tag, best first": {"tag": "paper"} | BEST_FIRST,
    "one sweep, by learning rate": {"sweep_id": 1, "sort": "-hyperparameters.learning_rate"},
    "common word, by time": {"q": "kernel", "sort": "-finished_at"},
    "rare word, by status": {"q": "published", "sort": "status"},
    "metric range, by radius": {
        "filter": ["metrics.test.nrmse>=0.002", "metrics.test.nrmse<0.01"],
        "sort": "hyperparameters.radius",
    },
    "narrow metric range": {"filter": "metrics.test.nrmse<0.0012"} | BEST_FIRST,
    "five filters, best first": {
        "status": "succeeded",
        "dataset_id": 1,
        "tag": "tuned",
        "filter": ["hyperparameters.schedule=cosine", "hyperparameters.layers>=2"],
    }
    | BEST_FIRST,
    "broad filters, no run in both": {"architecture": "gcnn", "filter": "metrics.test.nrmse<0.003"},
    "word that no run has": {"q": "graphene"} | BEST_FIRST,
}


def compare(label, connections, params, before_each=lambda: None):
    """Prints a row and returns its ratio."""
    requests = [
        TimedRequest(connection, "/api/v1/runs", {"limit": PAGE} | each)
        for connection, each in zip(connections, params, strict=True)
    ]
    rows = [len(request.answer()["items"]) for request in requests]
    small, large = take_turns(requests, ROUNDS, before_each)
    print(
        f"  {label:32}{rows[0]:5}{small:8.2f}{rows[1]:8}{large:8.2f}{large / small:8.2f}"
        f"{1000 * requests[1].seconds[0]:12.1f}"
    )
    return large / small


def middle_page(connection, runs):
    """The parameters of the page that starts halfway through the list."""
    params = BEST_FIRST | {"limit": min(runs // 2, 1000)}
    for _ in range(runs // 2 // params["limit"]):
        params["cursor"] = TimedRequest(connection, "/api/v1/runs", params).answer()["next"]
    return BEST_FIRST | {"cursor": params["cursor"]}


def measure(daemons):
    apis = [Api(daemon) for daemon in daemons]
    connections = [connect(daemon.url) for daemon in daemons]

    def change_a_run():
        for api in apis:
            api.call("PATCH", "/runs/7", {"name": "renamed"})

    print(f"a page of up to {PAGE} runs, each with {EPOCHS} metric points; median ms over HTTP")
    print(f"  {'':32}{f'{SMALL} runs':>13}{f'{LARGE} runs':>16}")
    print(f"  {'':32}{'rows':>5}{'ms':>8}{'rows':>8}{'ms':>8}{'ratio':>8}{'first, ms':>12}")
    ratios = [compare(label, connections, [params] * 2) for label, params in SEARCHES.items()]
    halfway = list(map(middle_page, connections, (SMALL, LARGE)))
    ratios.append(compare("halfway down, best first", connections, halfway))
    ratios.append(compare("after a write, best first", connections, [BEST_FIRST] * 2, change_a_run))
    print(f"  worst ratio {max(ratios):.2f}; the target is at most {TARGET}")
    print("  The first search by a field after a start reads that field into the index.")


def main():
    with tempfile.TemporaryDirectory() as folder:
        small, large = (
            filled_daemon(Path(folder) / str(runs), runs, EPOCHS, binary=RELEASE)[0]
            for runs in (SMALL, LARGE)
        )
        with small, large:
            measure([small, large])


if __name__ == "__main__":
    main()
