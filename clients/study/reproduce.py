"""Queue the paper's whole study through the API, and write its tables from the database.

What the database already has is kept, so a study that was stopped goes on where it was.
"""

import argparse
import math
import re
import signal
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import equigrain as eg
from equigrain.cli import nested, setting
from equigrain.jobs import MadeByJob

Work = TypeVar("Work", bound=MadeByJob)
TABLES = re.compile(r"(?<=<!-- tables -->\n).*(?=<!-- end of tables -->)", re.S)
ELASTIC = ("cubic", "alloy", "polar")


@dataclass(frozen=True)
class Entry:
    """A row of the accuracy table, with the paper's nrmse on each dataset that it has one for."""

    label: str
    architecture: str
    datasets: Sequence[str]
    paper: dict[str, float] = field(default_factory=dict)
    hyperparameters: dict[str, Any] = field(default_factory=dict)


ENTRIES = [
    Entry("`tbgcnn`", "tbgcnn", ELASTIC, {"cubic": 0.0013, "alloy": 0.0041, "polar": 0.0017}),
    Entry("`relaxation`", "relaxation", ELASTIC),
    Entry("`rnn`", "rnn", ["plastic"], {"plastic": 0.007}),
    Entry(
        "`node`, the paper's invariants",
        "node",
        ["plastic"],
        {"plastic": 0.001},
        {"invariants": "structure"},
    ),
    Entry("`node`, richer invariants", "node", ["plastic"]),
    Entry("`grainflow`", "grainflow", ["plastic"]),
]
BASELINES = {"hill": "Hill", "fitted": "fitted mixture", "mean_curve": "mean curve"}


def going(work: Work) -> Work:
    if work.status in ("failed", "cancelled"):
        work.job.resume()
    return work.refresh()


def ensure_dataset(lab: eg.Client, recipe: str, changes: dict[str, Any]) -> eg.Dataset:
    name = f"study: {recipe}" + "".join(f", {key} {value}" for key, value in changes.items())
    known = lab.datasets()
    found = [] if known.empty else list(known.index[known["name"] == name])
    return going(lab.dataset(found[0])) if found else lab.generate(recipe, name=name, **changes)


def ensure_run(
    lab: eg.Client, entry: Entry, dataset: eg.Dataset, changes: dict[str, Any]
) -> eg.Run:
    """A run counts only if it has today's defaults."""
    defaults = lab.hyperparameters(entry.architecture)["default"].to_dict()
    wanted = (
        {str(name): value for name, value in defaults.items()} | entry.hyperparameters | changes
    )
    for run_id in lab.runs(
        dataset_id=dataset.id, architecture=entry.architecture, tag="study"
    ).index:
        if (run := lab.run(run_id)).hyperparameters == wanted:
            return going(run)
    name = f"{entry.label.replace('`', '')} on {dataset.recipe}"
    return lab.train(dataset, entry.architecture, name=name, tags=["study"], hyperparameters=wanted)


def ensure_campaign(lab: eg.Client, run: eg.Run) -> eg.Campaign:
    found = lab.campaigns(run_id=run.id).index
    return going(lab.campaign(found[-1])) if len(found) else lab.prune(run)


def ensure_evaluation(lab: eg.Client, checkpoint_id: int, dataset: eg.Dataset) -> eg.Evaluation:
    found = lab.evaluations(checkpoint_id=checkpoint_id, dataset_id=dataset.id).index
    return going(lab.evaluation(found[-1])) if len(found) else lab.evaluate(checkpoint_id, dataset)


def markdown(title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return f"\n### {title}\n\n" + "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def figure(value: float | None) -> str:
    """Three significant digits, with no exponent."""
    return f"{value:.{max(0, 2 - math.floor(math.log10(value)))}f}" if value else ""


def sizes_table(datasets: dict[str, eg.Dataset]) -> str:
    rows = [
        [
            f"`{recipe}`",
            " x ".join(map(str, dataset.settings["grid"])),
            " / ".join(map(str, dataset.splits.values())),
            dataset.failed_samples,
        ]
        for recipe, dataset in datasets.items()
    ]
    return markdown(
        "Data", ["Recipe", "Voxels", "train / validation / test", "Not converged"], rows
    )


def accuracy_table(recipe: str, runs: Sequence[tuple[Entry, eg.Run]]) -> str:
    rows: list[list[object]] = []
    for entry, run in runs:
        test = run.metrics["test"]
        figures = [
            figure(test["nrmse"]),
            entry.paper.get(recipe, ""),
            f"{test['relative_error']:.2%}",
        ]
        rows.append([entry.label, run.parameters, *figures, f"{test['coverage']:.1%}"])
    for name, test in runs[0][1].baselines.items():
        rows.append(
            [BASELINES[name], "", figure(test["nrmse"]), "", f"{test['relative_error']:.2%}", ""]
        )
    header = [
        "Model",
        "Parameters",
        "Test nrmse",
        "The paper",
        "Relative error",
        "Within the bound",
    ]
    return markdown(f"`{recipe}`", header, rows)


def pruning_table(campaign: eg.Campaign) -> str:
    rows = []
    for stage in campaign.stages:
        number = stage["stage"]
        role = "selected" if number == campaign.selected_stage else "full" if number == 0 else ""
        test = campaign.test[role]["nrmse"] if role else None
        verdict = role or ("" if stage["within_tolerance"] else "too far")
        rows.append(
            [
                number,
                stage["active_paths"],
                stage["parameters"],
                figure(stage["validation_nrmse"]),
                figure(test),
                verdict,
            ]
        )
    header = ["Stage", "Paths", "Parameters", "Validation nrmse", "Test nrmse", "Outcome"]
    return markdown("Pruning `tbgcnn` on `cubic`", header, rows)


def transfer_table(lab: eg.Client, campaign: eg.Campaign, polar: eg.Dataset) -> str:
    rows = []
    for label, stage in [
        ("full", campaign.stages[0]),
        ("pruned", campaign.stages[campaign.selected_stage or 0]),
    ]:
        metrics = ensure_evaluation(lab, stage["checkpoint_id"], polar).wait().metrics
        rows.append([label, stage["active_paths"], figure(metrics["nrmse"])])
    return markdown(
        "Trained on `cubic`, tested on `polar`", ["`tbgcnn`", "Paths", "Test nrmse"], rows
    )


def study(lab: eg.Client, arguments: argparse.Namespace) -> str:
    changes = {recipe: nested(arguments.elastic) for recipe in ELASTIC} | {
        "plastic": nested(arguments.plastic)
    }
    datasets = {recipe: ensure_dataset(lab, recipe, changed) for recipe, changed in changes.items()}
    entries = [
        entry for entry in ENTRIES if entry.architecture in (arguments.only or [entry.architecture])
    ]
    runs = {
        recipe: [
            (entry, ensure_run(lab, entry, dataset, nested(arguments.training)))
            for entry in entries
            if recipe in entry.datasets
        ]
        for recipe, dataset in datasets.items()
    }
    pruned = [
        ensure_campaign(lab, run) for entry, run in runs["cubic"] if entry.architecture == "tbgcnn"
    ]

    text = sizes_table({recipe: dataset.wait() for recipe, dataset in datasets.items()})
    for recipe, trained in runs.items():
        if trained:
            text += accuracy_table(recipe, [(entry, run.wait()) for entry, run in trained])
    for campaign in pruned:
        text += pruning_table(campaign.wait()) + transfer_table(lab, campaign, datasets["polar"])
    return text + "\n"


@contextmanager
def served(program: str, database: Path) -> Iterator[str]:
    database.parent.mkdir(parents=True, exist_ok=True)
    command = [program, "serve", "--db", str(database), "--listen", "127.0.0.1:0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as daemon:
        try:
            banner = daemon.stdout.readline() if daemon.stdout else ""
            if not banner:
                raise SystemExit("the daemon did not start")
            print(banner, end="")
            yield banner.split()[-1]
        finally:
            daemon.terminate()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--url", help="use this daemon, rather than start one")
    parser.add_argument("--program", default="build/equigrain")
    parser.add_argument("--db", type=Path, default=Path("build/study/study.db"))
    parser.add_argument("--page", type=Path, help="rewrite the tables in this page")
    parser.add_argument("--only", nargs="+", metavar="ARCHITECTURE")
    for name, example in [("elastic", "grid=15"), ("plastic", "grid=15"), ("training", "epochs=5")]:
        parser.add_argument(
            f"--{name}",
            type=setting,
            nargs="+",
            default=[],
            help=f"changed settings, such as {example}",
        )
    arguments = parser.parse_args()

    with (
        nullcontext(arguments.url)
        if arguments.url
        else served(arguments.program, arguments.db) as url
    ):
        tables = study(eg.Client(url), arguments)
    print(tables)
    if arguments.page:
        arguments.page.write_text(TABLES.sub(lambda _: tables, arguments.page.read_text()))


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the daemon is stopped too
    try:
        main()
    except KeyboardInterrupt:
        raise SystemExit("Stopped. The same command goes on from here.") from None
    except eg.EquigrainError as cause:
        raise SystemExit(str(cause)) from None
