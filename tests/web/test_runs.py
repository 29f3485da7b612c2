import csv
import io

import numpy as np
import pytest
from harness import RELEASE, eventually
from harness.history import filled_daemon
from playwright.sync_api import expect
from web.tab import MARKUP


def names(tab):
    return tab.page.locator("td.name a")


def series_of(tab, run):
    items = tab.api.get(f"/runs/{run['id']}/metrics")["items"]
    return {series["name"]: series["values"] for series in items}


def test_search_filter_and_sort_are_kept_in_the_address(tab):
    tab.visit("/runs")
    tab.field("Architecture").select_option("tbgcnn")
    tab.click("Epochs")
    expect(names(tab)).to_have_text(["slow", MARKUP])
    tab.click("Epochs")
    expect(names(tab)).to_have_text([MARKUP, "slow"])
    tab.enter({"Conditions": "hyperparameters.learning_rate<0.002, epoch=3"})
    tab.page.keyboard.press("Enter")
    expect(names(tab)).to_have_text(["slow"])

    tab.reload()
    expect(names(tab)).to_have_text(["slow"])
    expect(tab.field("Architecture")).to_have_value("tbgcnn")
    exported = csv.DictReader(io.StringIO(tab.saved("Export CSV").decode("utf-8-sig")))
    assert [row["name"] for row in exported] == ["slow"]

    tab.enter({"Search runs": "nothing like it"})
    tab.click("Clear the search")
    expect(names(tab)).to_have_count(2)


@pytest.fixture
def crowded(tmp_path, open_tab):
    daemon, _ = filled_daemon(tmp_path, 10_000, epochs=0, binary=RELEASE)
    with daemon:
        tab = open_tab(daemon)
        yield tab
        tab.leave()


def test_of_ten_thousand_runs_only_a_page_is_fetched_and_drawn(crowded):
    tab = crowded
    requests = []
    tab.page.on("request", lambda request: requests.append(request.url))
    tab.visit("/runs?sort=metrics.test.nrmse")
    tab.sees("1\u201350 of 10\u202f000")
    assert all("limit=50" in url for url in requests if "/api/v1/runs" in url)

    tab.click("Next")
    tab.sees("51\u2013100 of 10\u202f000")
    second = tab.api.get("/runs", sort="metrics.test.nrmse", limit=100)["items"][50:]
    expect(names(tab)).to_have_text([run["name"] for run in second])
    tab.reload()
    expect(names(tab)).to_have_text([run["name"] for run in second])
    tab.click("First")
    tab.sees("1\u201350 of 10\u202f000")


def test_ticked_runs_are_compared(tab, studied):
    tab.visit("/runs")
    tab.field(f"Select {MARKUP}").check()
    tab.enter({"Search runs": "slow"})
    expect(names(tab)).to_have_text(["slow"])
    tab.field("Select slow").check()
    tab.click("Compare 2 runs")
    expect(tab.page.locator("tr.marked td:first-child")).to_have_text(["epochs", "learning_rate"])
    curves = [curve["y"] for curve in tab.plotted("Validation loss")]
    runs = (studied.run, studied.other_run)
    assert curves == [series_of(tab, run)["validation_nrmse"] for run in runs]


def test_a_run_shows_its_stored_figures(tab, studied):
    run = studied.run
    tab.visit(f"/runs/{run['id']}")
    assert tab.tile("Test nrmse") == pytest.approx(run["metrics"]["test"]["nrmse"], rel=5e-3)
    best = min(baseline["nrmse"] for baseline in run["baselines"].values())
    assert tab.tile("Best baseline") == pytest.approx(best, rel=5e-3)

    loss = {curve["label"]: curve["y"] for curve in tab.plotted("Loss")}
    assert loss["Training"] == series_of(tab, run)["train_nrmse"]
    assert loss["Hill (test)"] == [run["baselines"]["hill"]["nrmse"]] * 2
    canvas = tab.panel("Loss").locator("canvas")
    assert canvas.evaluate("canvas => Chart.getChart(canvas).scales.y.type") == "logarithmic"

    for title in ("Parity", "Parity beyond the baseline"):
        dots = tab.plotted(title)[0]
        rmse = np.sqrt(np.mean(np.subtract(dots["y"], dots["x"]) ** 2))
        assert rmse == pytest.approx(run["metrics"]["test"]["rmse"])
    hill_rmse = np.sqrt(np.mean(np.square(dots["x"])))
    assert hill_rmse == pytest.approx(run["baselines"]["hill"]["rmse"])
    # An outline passes each bin's height twice.
    counted = {one["label"]: sum(one["y"]) / 2 for one in tab.plotted("Error distribution")}
    assert counted == {"Model": 12, "Hill": 12}
    expect(tab.panel("Log")).to_contain_text("training tbgcnn")


def test_the_loss_curve_grows_while_the_run_goes_on_and_the_focus_stays(tab, studied):
    endless = {"epochs": 1_000_000, "patience": 1_000_000, "resolution": 3}
    run = {"dataset_id": studied.dataset["id"], "architecture": "tbgcnn"}
    queued = tab.api.post("/runs", run | {"hyperparameters": endless})
    tab.visit(f"/runs/{queued['id']}")
    first = tab.plotted("Loss")[0]["x"][-1]
    tab.page.get_by_role("button", name="Cancel").focus()
    eventually(lambda: tab.plotted("Loss")[0]["x"][-1] > first, "more epochs")
    tab.page.keyboard.press("Enter")
    tab.sees("The job was cancelled")


def test_a_run_is_edited_evaluated_and_deleted(tab, studied):
    tab.expect_failed_requests(404)  # a refresh may cross the deletion
    path = f"/runs/{studied.other_run['id']}"
    tab.visit(path).click("Edit")
    tab.enter({"Name": "renamed", "Tags": "b, a", "Notes": ""})
    tab.click("Save")
    expect(tab.page.get_by_role("heading", level=1)).to_have_text("renamed")
    assert [tab.api.get(path)[name] for name in ("tags", "notes")] == [["a", "b"], ""]

    tab.click("Evaluate")
    tab.field("Dataset").select_option(str(studied.dataset["id"]))
    tab.field("Split").select_option("train")
    tab.click("Queue evaluation")
    tab.sees("32 train samples")
    tab.visit(path)

    evaluation = tab.api.items("/evaluations")[0]
    tab.api.call("DELETE", f"/evaluations/{evaluation['id']}")
    tab.click("Delete")
    tab.click("Delete run")
    expect(names(tab)).to_have_text([MARKUP])


def test_a_campaign_shows_its_stages_and_surviving_paths(tab, studied):
    stages = studied.campaign["stages"]
    tab.visit(f"/campaigns/{studied.campaign['id']}")
    rows = tab.panel("Surviving paths").locator("tbody tr").all()
    titles = "cells => cells.map((cell) => cell.title.split(': ')[0]).sort()"
    for row, stage in zip(rows, stages, strict=True):
        kept = sorted(path["name"] for path in stage["paths"])
        assert row.locator(".kept").evaluate_all(titles) == kept
        assert row.locator(".removed").evaluate_all(titles) == sorted(stage["removed"])

    curve, selected, tolerance = tab.plotted("Error against parameters")
    assert curve["x"] == [stage["parameters"] for stage in stages]
    assert selected["y"] == [stages[studied.campaign["selected_stage"]]["validation_nrmse"]]
    assert tolerance["y"] == pytest.approx([11 * stages[0]["validation_nrmse"]] * 2)
    history = tab.api.get(f"/campaigns/{studied.campaign['id']}/history")["items"]
    drawn = [y for y in tab.plotted("Loss across stages")[0]["y"] if not np.isnan(y)]
    assert drawn == [error for stage in history for error in stage["validation_nrmse"]]
