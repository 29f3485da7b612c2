"""Training runs, and the sweeps and experiments that group them."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from . import plots
from .errors import pass_on
from .jobs import MadeByJob, wait_for
from .models import Evaluation
from .records import Deletable, table
from .transport import PathLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Run(MadeByJob):
    collection = "/runs"
    name: str
    architecture: str
    hyperparameters: dict[str, Any]
    checkpoint_id: int | None
    metrics: dict[str, dict[str, float]]
    baselines: dict[str, dict[str, Any]]
    tags: list[str]

    def history(self, max_points: int | None = None) -> pd.DataFrame:
        """The metrics by epoch. Thinning to `max_points` keeps the spikes of each column."""
        series = self._transport.get(f"{self._path}/metrics", max_points=max_points)["items"]
        columns = {item["name"]: pd.Series(item["values"], item["epochs"]) for item in series}
        return pd.DataFrame(columns).rename_axis("epoch")

    def export_history(self, path: PathLike) -> Path:
        """Save the metrics by epoch as CSV."""
        return self._transport.download(f"{self._path}/metrics/export", path)

    def evaluation(self) -> Evaluation:
        """Of its best checkpoint on the test split."""
        return Evaluation(self._transport, self._transport.get(f"{self._path}/evaluation"))

    def update(self, **changes: Any) -> "Run":
        """Change `name`, `notes`, `tags` or `experiment_id`."""
        return self._change(changes)

    def rerun(self, **changes: Any) -> "Run":
        """Queue a new run with the same inputs."""
        queued = self._transport.post(f"{self._path}/rerun", changes)
        pass_on(queued["warnings"])
        return Run.fetch(self._transport, queued["id"])

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The loss curves, beside the baselines."""
        return plots.loss_curves(self.history(), self.baselines, ax)


class Sweep(Deletable):
    collection = "/sweeps"
    status: str
    best_run_id: int | None

    def wait(self, timeout: float | None = None, progress: bool = True) -> "Sweep":
        """Until its runs have ended. Raises JobFailed if none succeeded or one was cancelled."""
        wait_for(self, f"sweep {self.id}", timeout, progress)
        return self

    def cancel(self) -> "Sweep":
        self.fields = self._transport.post(f"{self._path}/cancel")
        return self

    def runs(self) -> pd.DataFrame:
        return table(self._transport.items("/runs", sweep_id=self.id), "id")

    def best(self) -> Run:
        """The run with the lowest validation error so far."""
        best = self.refresh().best_run_id
        if best is None:
            raise ValueError(f"no run of {self!r} has finished an epoch")
        return Run.fetch(self._transport, best)


class Experiment(Deletable):
    collection = "/experiments"
    name: str
    notes: str

    def update(self, **changes: str) -> "Experiment":
        """Change `name` or `notes`."""
        return self._change(changes)
