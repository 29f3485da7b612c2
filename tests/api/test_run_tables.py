"""Runs side by side, and as CSV."""

import csv
import io

import pytest
from harness import Api
from harness.history import filled_daemon


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    daemon, runs = filled_daemon(tmp_path_factory.mktemp("tables"), 120)
    with daemon:
        yield Api(daemon), runs


def first(runs, **fields):
    return next(run for run in runs if run == run | fields)


def compare(api, *runs):
    comparison = api.get("/runs/compare", id=[run["id"] for run in runs])
    groups = ("settings", "hyperparameters", "metrics")
    return comparison | {group: {row["name"]: row for row in comparison[group]} for group in groups}


def test_a_comparison_picks_out_differences_and_the_best(history):
    api, runs = history
    worse, better = (
        first(runs, status="succeeded", dataset_id=1, architecture=name)
        for name in ("gcnn", "tbgcnn")
    )
    comparison = compare(api, worse, better)
    assert comparison["runs"] == [api.get(f"/runs/{run['id']}") for run in (worse, better)]
    assert comparison["hyperparameters"].keys() == better["hyperparameters"].keys()
    for name, row in comparison["hyperparameters"].items():
        values = [run["hyperparameters"].get(name) for run in (worse, better)]
        assert (row["values"], row["differs"]) == (values, values[0] != values[1])
    assert comparison["settings"]["architecture"]["differs"]
    assert not comparison["settings"]["dataset_hash"]["differs"]

    nrmse = comparison["metrics"]["test.nrmse"]
    assert nrmse["values"] == [run["metrics"]["test"]["nrmse"] for run in (worse, better)]
    assert nrmse["best_run_id"] == better["id"]
    assert comparison["metrics"]["test.coverage"]["best_run_id"] is None
    assert comparison["warnings"] == []


def test_a_comparison_does_not_rank_what_cannot_be_compared(history):
    api, runs = history
    cubic, alloy = (first(runs, status="succeeded", dataset_id=n) for n in (1, 2))
    across = compare(api, cubic, alloy)
    assert {row["best_run_id"] for row in across["metrics"].values()} == {None}
    assert "different data" in across["warnings"][0]

    failed = first(runs, status="failed", dataset_id=1)
    unfinished = compare(api, failed, cubic)
    assert unfinished["metrics"]["test.rmse"]["values"][0] is None
    assert unfinished["metrics"]["test.rmse"]["best_run_id"] == cubic["id"]
    assert f"run {failed['id']} is failed" in unfinished["warnings"][0]

    api.refused("GET", "/runs/compare?id=1", words="2 to 50")
    api.refused("GET", "/runs/compare?id=1&id=777", status=404, words="777")


def export(api, **params):
    reply = api.send("GET", "/runs/export", params=params)
    assert reply.headers["Content-Type"] == "text/csv; charset=utf-8"
    return reply.text, list(csv.DictReader(io.StringIO(reply.text, newline=""), strict=True))


def test_an_export_holds_every_run_of_a_search_with_exact_numbers(history):
    api, runs = history
    search = {"filter": "seed>1", "sort": "-metrics.test.nrmse"}
    text, rows = export(api, **search)
    ids = [run["id"] for run in api.get("/runs", **search, limit=1000)["items"]]
    assert [int(row["id"]) for row in rows] == ids
    assert text.count("\r\n") == text.count("\n") == len(ids) + 1 > 51
    for row in rows:
        run = runs[int(row["id"]) - 1]
        assert (row["name"], row["tags"]) == (run["name"], ",".join(run["tags"]))
        assert row["hyperparameters.radius"] == str(run["hyperparameters"].get("radius", ""))
        nrmse = row["metrics.test.nrmse"]
        assert (float(nrmse) if nrmse else None) == run["metrics"].get("test", {}).get("nrmse")

    text, rows = export(api, q="nothing")
    assert text.startswith("id,name,notes,tags,status,") and rows == []
    api.refused("GET", "/runs/export?sort=colour", words="colour")


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        ('say "a,b"\r\nand größe', 'say "a,b"\r\nand größe'),
        ("a=1", "a=1"),
        *[(text, "'" + text) for text in ['=SUM(1,"2")', "+1", "-1+2", "@A1", "\t=1", "  =1"]],
    ],
)
def test_exported_text_stays_text(history, text, cell):
    api, _ = history
    api.call("PATCH", "/runs/120", {"notes": text})
    (row,) = export(api, filter="id=120")[1]
    assert (row["notes"], row["id"], None in row) == (cell, "120", False)
