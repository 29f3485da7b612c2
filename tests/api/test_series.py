import csv
import io
import random
import sqlite3
from contextlib import closing

import pytest
from harness import Api
from harness.history import filled_daemon

EPOCHS = 3000
SPIKES = {2: 50.0, 777: 9.0, 1500: -4.0, 2999: 30.0}


def make_series():
    draw = random.Random(5)
    return {
        "flat": dict.fromkeys(range(1, 101), 0.25),
        "noisy": {e: SPIKES.get(e, 1 + draw.random() / e) for e in range(1, EPOCHS + 1)},
        "sparse": {10: 1e-300, 20: -1.5e300, EPOCHS + 1: 0.1 + 0.2},
    }


SERIES = make_series()


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    """Run 1 has the series above, and run 2 has none."""
    daemon, _ = filled_daemon(tmp_path_factory.mktemp("series"), 2)
    points = [(name, *point) for name, series in SERIES.items() for point in series.items()]
    with closing(sqlite3.connect(daemon.database)) as db, db:
        db.executemany("INSERT INTO metric_points VALUES (1, ?, ?, ?)", points)
    with daemon:
        yield Api(daemon)


def read(api, **params):
    items = api.get("/runs/1/metrics", **params)["items"]
    return {s["name"]: dict(zip(s["epochs"], s["values"], strict=True)) for s in items}


def test_series_come_back_to_the_last_bit(api):
    assert read(api) == SERIES
    assert api.items("/runs/2/metrics", name="flat") == []


def test_series_are_chosen_by_name_and_epoch(api):
    assert list(read(api, name=["sparse", "flat", "flat"])) == ["flat", "sparse"]
    assert read(api, after=EPOCHS - 1) == {
        "noisy": {EPOCHS: SERIES["noisy"][EPOCHS]},
        "sparse": {EPOCHS + 1: 0.1 + 0.2},
    }
    assert read(api, after=EPOCHS + 1) == {}
    api.refused("GET", "/runs/1/metrics?name=loss", words=['"loss"', "flat, noisy, sparse"])
    api.refused("GET", "/runs/1/metrics?max_points=3", words="from 4")


@pytest.mark.parametrize("most", [4, 5, 12, 101, 1000, EPOCHS - 1])
def test_thinning_keeps_the_ends_and_the_envelope(api, most):
    whole = SERIES["noisy"]
    (series,) = api.items("/runs/1/metrics", name="noisy", max_points=most)
    epochs = series["epochs"]
    assert series["count"] == EPOCHS
    assert most - 1 <= len(epochs) <= most
    assert epochs == sorted(set(epochs))
    assert series["values"] == [whole[epoch] for epoch in epochs]
    assert {1, 2, 1500, EPOCHS} <= set(epochs)
    assert most < 12 or SPIKES.keys() <= set(epochs)

    reach = EPOCHS // ((most - 2) // 2) + 1
    for epoch in range(1, EPOCHS, 7):
        near = [whole[e] for e in epochs if abs(e - epoch) <= reach]
        assert min(near) <= whole[epoch] <= max(near)


def test_thinning_leaves_short_series_whole_and_follows_after(api):
    assert read(api, max_points=EPOCHS) == SERIES
    flat = read(api, name="flat", after=50, max_points=6)["flat"]
    assert list(flat) == [51, 52, 76, 100]


def test_series_export_has_a_row_for_each_epoch(api):
    reply = api.send("GET", "/runs/1/metrics/export")
    assert 'filename="run-1-metrics.csv"' in reply.headers["Content-Disposition"]
    rows = list(csv.DictReader(io.StringIO(reply.text, newline="")))
    assert [int(row["epoch"]) for row in rows] == list(range(1, EPOCHS + 2))
    for name, series in SERIES.items():
        assert {int(row["epoch"]): float(row[name]) for row in rows if row[name]} == series

    chosen = api.send("GET", "/runs/1/metrics/export?name=sparse&after=10").text
    assert chosen == "epoch,sparse\r\n20,-1.5e+300\r\n3001,0.30000000000000004\r\n"
    assert api.send("GET", "/runs/2/metrics/export").text == "epoch\r\n"
