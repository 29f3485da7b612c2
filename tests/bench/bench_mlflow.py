"""Run search and metric history at 10,000 runs, beside MLflow's tracking server on SQLite.

MLflow is installed from PyPI into build/peers/mlflow. It serves on loopback, with telemetry off.
"""

import os
import signal
import socket
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path

from harness import RELEASE, ROOT, eventually
from harness.history import SERIES, curve, filled_daemon, insert, series_scale
from harness.timing import TimedRequest, connect, take_turns

PEER = ROOT / "build" / "peers" / "mlflow"
PACKAGES = [
    "mlflow-skinny==3.18.0",
    "sqlalchemy",
    "alembic",
    "flask",
    "flask-cors",
    "aiohttp",
    "numpy",
]
OFFLINE = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "DO_NOT_TRACK": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
}
RUNS, RUNS_WITH_SERIES, EPOCHS = 10_000, 100, 1000
PAGE, ROUNDS, TARGET = 50, 15, 20
STATUSES = {"succeeded": "FINISHED", "failed": "FAILED", "cancelled": "KILLED"}

BEST_FIRST, PEER_BEST_FIRST = {"sort": "metrics.test.nrmse"}, "metrics.`test.nrmse` ASC"

# Our parameters; MLflow's filter and order.
SEARCHES = {
    "newest first": ({}, "", "attributes.start_time DESC"),
    "succeeded, best first": (
        {"status": "succeeded"} | BEST_FIRST,
        "attributes.status = 'FINISHED'",
        PEER_BEST_FIRST,
    ),
    "rare tag, newest first": ({"tag": "paper"}, "tags.paper = '1'", "attributes.start_time DESC"),
    "word in the name, best first": (
        {"q": "lattice"} | BEST_FIRST,
        "attributes.run_name ILIKE '%lattice%'",
        PEER_BEST_FIRST,
    ),
    "hyperparameter and metric range": (
        {"filter": ["hyperparameters.schedule=cosine", "metrics.test.nrmse<0.01"]} | BEST_FIRST,
        "params.schedule = 'cosine' AND metrics.`test.nrmse` < 0.01",
        PEER_BEST_FIRST,
    ),
}


def install_peer():
    stamp = PEER / "installed"
    if not stamp.exists() or stamp.read_text().split() != PACKAGES:
        subprocess.run([sys.executable, "-m", "venv", PEER], check=True)
        pip = [
            PEER / "bin" / "pip",
            "install",
            "--quiet",
            "--no-compile",
            "--disable-pip-version-check",
        ]
        subprocess.run(pip + PACKAGES, check=True)
        stamp.write_text("\n".join(PACKAGES))


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def peer_server(database):
    """Yields its URL. It has made its tables by then."""
    port, log = free_port(), database.with_suffix(".log")
    url = f"http://127.0.0.1:{port}"
    command = [PEER / "bin" / "mlflow", "server", "--backend-store-uri", f"sqlite:///{database}"]
    command += ["--host", "127.0.0.1", "--port", str(port), "--workers", "1"]
    command += ["--uvicorn-opts", "--no-access-log --timeout-keep-alive 600"]
    with log.open("w") as output:
        server = subprocess.Popen(
            command,
            cwd=database.parent,
            env=os.environ | OFFLINE,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )

    def answers():
        assert server.poll() is None, log.read_text()
        try:
            with closing(connect(url)) as connection:
                return TimedRequest(connection, "/health").send()
        except ConnectionError:
            return False

    try:
        eventually(answers, "MLflow", 600)
        yield url
    finally:
        if server.poll() is None:
            os.killpg(server.pid, signal.SIGTERM)
            server.wait(60)


def peer_id(run):
    return f"{run['id']:032x}"


def milliseconds(time):
    return int(1000 * datetime.fromisoformat(time.replace("Z", "+00:00")).timestamp())


def summary_of(run):
    """{"test.nrmse": value, ...}"""
    return {
        f"{split}.{name}": value
        for split, figures in run["metrics"].items()
        for name, value in figures.items()
    }


def peer_rows(run):
    """(table, row) as MLflow writes them when it logs this run."""
    key = {"run_uuid": peer_id(run)}
    start, end = milliseconds(run["created_at"]), milliseconds(run["finished_at"])
    times = {"start_time": start, "end_time": end, "status": STATUSES[run["status"]]}
    fixed = {"experiment_id": 0, "lifecycle_stage": "active", "source_type": "UNKNOWN"}
    yield "runs", key | times | fixed | {"name": run["name"], "user_id": "", "artifact_uri": ""}
    settings = {name: run[name] for name in ("architecture", "dataset_id", "seed")}
    for name, value in (run["hyperparameters"] | settings).items():
        yield "params", key | {"key": name, "value": str(value)}
    labels = {"mlflow.runName": run["name"], "mlflow.note.content": run["notes"]}
    for name, value in (dict.fromkeys(run["tags"], "1") | labels).items():
        yield "tags", key | {"key": name, "value": value}
    point = key | {"timestamp": end, "step": 0, "is_nan": 0}
    for name, value in summary_of(run).items():
        for table in ("metrics", "latest_metrics"):
            yield table, point | {"key": name, "value": value}
    for epoch, factor in curve(EPOCHS if run["id"] <= RUNS_WITH_SERIES else 0):
        value = {"key": SERIES, "value": series_scale(run) * factor}
        yield "metrics", point | value | {"step": epoch, "timestamp": start + epoch}


def fill_peer(database, runs):
    tables = {}
    for run in runs:
        for table, row in peer_rows(run):
            tables.setdefault(table, []).append(row)
    with closing(sqlite3.connect(database, timeout=60)) as db, db:
        db.execute("PRAGMA cache_size = -200000")
        for table, rows in tables.items():
            insert(db, table, rows)
        db.execute("ANALYZE")


def same_runs(ours, theirs):
    expected = [(peer_id(run), run["name"], summary_of(run)) for run in ours["items"]]
    return expected and expected == [
        (
            run["info"]["run_id"],
            run["info"]["run_name"],
            {metric["key"]: metric["value"] for metric in run["data"].get("metrics", [])},
        )
        for run in theirs["runs"]
    ]


def same_series(ours, theirs):
    (series,) = ours["items"]
    points = sorted((point["step"], point["value"]) for point in theirs["metrics"])
    return len(points) == EPOCHS and points == list(
        zip(series["epochs"], series["values"], strict=True)
    )


def compare(label, ours, theirs, agree):
    """Prints a row and returns its ratio."""
    assert agree(ours.answer(), theirs.answer()), f"the answers differ: {label}"
    wall, peer_wall = take_turns([ours, theirs], ROUNDS)
    print(f"  {label:34}{wall:10.2f}{peer_wall:10.1f}{peer_wall / wall:8.0f}")
    return peer_wall / wall


def measure(ours, theirs, run):
    print(f"{RUNS} runs, pages of {PAGE}, the same answers from both; median ms over HTTP")
    print(f"  {'':34}{'equigrain':>10}{'MLflow':>10}{'ratio':>8}")
    ratios = []
    for label, (params, condition, order) in SEARCHES.items():
        body = {"experiment_ids": ["0"], "filter": condition, "order_by": [order]}
        search = TimedRequest(ours, "/api/v1/runs", params | {"limit": PAGE})
        peer_search = TimedRequest(
            theirs, "/api/2.0/mlflow/runs/search", body=body | {"max_results": PAGE}
        )
        ratios.append(compare(label, search, peer_search, same_runs))
    history = TimedRequest(ours, f"/api/v1/runs/{run['id']}/metrics", {"name": SERIES})
    params = {"run_id": peer_id(run), "metric_key": SERIES, "max_results": 25000}
    peer_history = TimedRequest(theirs, "/api/2.0/mlflow/metrics/get-history", params)
    ratios.append(compare(f"metric history, {EPOCHS} points", history, peer_history, same_series))
    print(f"  lowest ratio {min(ratios):.0f}; the target is at least {TARGET}")


def main():
    install_peer()
    with tempfile.TemporaryDirectory() as folder:
        daemon, runs = filled_daemon(folder, RUNS, EPOCHS, RUNS_WITH_SERIES, binary=RELEASE)
        database = Path(folder) / "mlflow.db"
        with daemon, peer_server(database) as url:
            fill_peer(database, runs)
            measure(connect(daemon.url), connect(url), runs[RUNS_WITH_SERIES // 2])


if __name__ == "__main__":
    main()
