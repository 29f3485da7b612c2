"""A long history of invented runs, written by SQL into the database of a stopped daemon.

The runs have no checkpoints and their datasets no samples. Run `n` is the same in a history of any
length. None is queued or running, so a daemon has no work to do on them.
"""

import json
import math
import random
import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta

from .daemon import Daemon

DATASETS = ["cubic", "alloy", "polar"]
EXPERIMENTS = ["kernel sizes", "learning rates", "depth", "transfer"]
ARCHITECTURES = {"tbgcnn": 0.002, "segcnn": 0.006, "gcnn": 0.03}  # with a typical error
ADJECTIVES = ["amber", "Brisk", "calm", "Dusty", "eager", "fine", "Grand", "hardy"]
NOUNS = ["grain", "twin", "lattice", "slip", "texture", "voxel", "pole"]
NOTES = ["", "", "", "Wider kernel than the baseline.", "Check the late plateau."]
SERIES = "validation_nrmse"
SWEEP_SIZE = 20
RARE_RUNS = range(5, 101, 5)  # these alone are tagged "paper" and noted as "Published."


def invented_run(number):
    """The run with this id, with the names that the API gives its fields."""
    draw = random.Random(number)
    architecture = draw.choice(list(ARCHITECTURES))
    status = draw.choices(["succeeded", "failed", "cancelled"], [8, 1, 1])[0]
    typical = ARCHITECTURES[architecture] * draw.lognormvariate(0, 0.4)
    splits = {"succeeded": ["train", "validation", "test"], "cancelled": ["validation"]}
    errors = {split: typical * draw.uniform(0.9, 1.1) for split in splits.get(status, [])}
    created = datetime(2025, 1, 1, tzinfo=UTC) + timedelta(minutes=30 * number)
    tags = [tag for tag, share in [("baseline", 0.5), ("tuned", 0.3)] if draw.random() < share]
    hyperparameters = {
        "epochs": draw.choice([100, 300, 1000]),
        "batch_size": draw.choice([8, 16, 32, 64]),
        "learning_rate": 10 ** draw.uniform(-4, -1),
        "schedule": draw.choice(["cosine", "constant"]),
        "patience": 50,
        "weight_decay": draw.choice([0.0, 0.003]),
        "gradient_clip": 1.0,
        "layers": draw.randint(1, 4),
    }
    if architecture == "tbgcnn":
        hyperparameters |= {"radius": round(draw.uniform(0.2, 1), 2), "embedding_width": 4}
    return {
        "id": number,
        "name": f"{draw.choice(ADJECTIVES)}-{draw.choice(NOUNS)}-{draw.randrange(100)}",
        "notes": "Published." if number in RARE_RUNS else draw.choice(NOTES),
        "tags": sorted(tags + ["paper"] * (number in RARE_RUNS)),
        "status": status,
        "architecture": architecture,
        "dataset_id": draw.randint(1, len(DATASETS)),
        "experiment_id": draw.choice([None, *range(1, len(EXPERIMENTS) + 1)]),
        "sweep_id": 1 + number // 100 if 50 <= number % 100 < 50 + SWEEP_SIZE else None,
        "seed": draw.randint(1, 5),
        "hyperparameters": hyperparameters,
        "metrics": {
            split: {
                "nrmse": error,
                "rmse": 900 * error,
                "relative_error": 4 * error,
                "coverage": draw.uniform(0.93, 0.97),
            }
            for split, error in errors.items()
        },
        "created_at": api_time(created),
        "finished_at": api_time(created + timedelta(minutes=draw.uniform(1, 90))),
    }


def api_time(moment):
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def curve(epochs):
    """The shape of every series, as (epoch, factor): a decay with a ripple."""
    return [(e, 1 + 30 / e + 0.05 * math.sin(e)) for e in range(1, epochs + 1)]


def series_scale(run):
    """What a run's curve is multiplied by."""
    return ARCHITECTURES[run["architecture"]] * (1 + run["id"] % 97 / 97)


def insert(db, table, rows):
    if rows:
        names, marks = ", ".join(rows[0]), ", ".join(f":{name}" for name in rows[0])
        db.executemany(f"INSERT INTO {table} ({names}) VALUES ({marks})", rows)


def job_row(run):
    return {
        "id": run["id"],
        "kind": "run",
        "subject_id": run["id"],
        "dataset_id": run["dataset_id"],
        "interactive": 0,
        "priority": 0,
        "status": run["status"],
        "progress": float(run["status"] == "succeeded"),
        "error": "training diverged" if run["status"] == "failed" else None,
        "created_at": run["created_at"],
        "started_at": run["created_at"],
        "finished_at": run["finished_at"],
    }


def run_row(run, epochs):
    columns = run.keys() - {"tags", "status", "finished_at"}
    return {name: run[name] for name in columns} | {
        "job_id": run["id"],
        "hyperparameters": json.dumps(run["hyperparameters"]),
        "metrics": json.dumps(run["metrics"]),
        "dataset_hash": DATASETS[run["dataset_id"] - 1],
        "version": "0.0.1",
        "epoch": epochs,
    }


def fill_history(database, runs, epochs=0, with_series=None):
    """Fills a database that a daemon has made, and that is still empty. Returns the runs.

    The first `with_series` runs, or all, get one series of `epochs` points.
    """
    history = [invented_run(number) for number in range(1, runs + 1)]
    physics = {"behaviour": "elastic", "boundary": "kinematic"}
    sweep = {"method": "random", "seed": 1, "space": json.dumps({"layers": [1, 2, 3, 4]})}
    sweep_ids = sorted({run["sweep_id"] for run in history} - {None})
    with closing(sqlite3.connect(database)) as db:
        db.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")
        insert(db, "datasets", [physics | {"name": name, "hash": name} for name in DATASETS])
        insert(db, "experiments", [{"name": name, "notes": ""} for name in EXPERIMENTS])
        insert(db, "sweeps", [sweep | {"id": n, "name": f"sweep {n}"} for n in sweep_ids])
        insert(db, "jobs", [job_row(run) for run in history])
        insert(db, "runs", [run_row(run, epochs) for run in history])
        tags = [{"run_id": run["id"], "tag": tag} for run in history for tag in run["tags"]]
        insert(db, "run_tags", tags)
        db.execute("CREATE TEMP TABLE curve (epoch INTEGER PRIMARY KEY, factor REAL)")
        db.executemany("INSERT INTO curve VALUES (?, ?)", curve(epochs))
        db.executemany(
            "INSERT INTO metric_points SELECT ?, ?, epoch, ? * factor FROM curve",
            [(run["id"], SERIES, series_scale(run)) for run in history[:with_series]],
        )
        db.commit()
    return history


def filled_daemon(folder, runs, epochs=0, with_series=None, **options):
    """A daemon that is ready to start on such a history, and the runs."""
    daemon = Daemon(folder, **options)
    daemon.start().stop()
    return daemon, fill_history(daemon.database, runs, epochs, with_series)
