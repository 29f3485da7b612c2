"""Pruning campaigns."""

from typing import TYPE_CHECKING

import pandas as pd

from . import plots
from .jobs import MadeByJob

if TYPE_CHECKING:
    from matplotlib.axes import Axes

STAGE_COLUMNS = [
    "stage",
    "active_paths",
    "parameters",
    "operations",
    "validation_nrmse",
    "within_tolerance",
    "epochs",
    "checkpoint_id",
    "removed",
]


class Campaign(MadeByJob):
    collection = "/campaigns"
    selected_stage: int | None
    checkpoint_id: int | None
    tolerance: float

    def table(self) -> pd.DataFrame:
        """A row for each stage, the full network first."""
        return pd.DataFrame(self.stages, columns=STAGE_COLUMNS).set_index("stage")

    def history(self) -> pd.DataFrame:
        """The errors by stage and epoch."""
        stages = pd.DataFrame(
            self._transport.get(f"{self._path}/history")["items"],
            columns=["stage", "epochs", "train_nrmse", "validation_nrmse"],
        )
        rows = stages.explode(["epochs", "train_nrmse", "validation_nrmse"]).rename(
            columns={"epochs": "epoch"}
        )
        return rows.set_index(["stage", "epoch"]).astype(float)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Error against size, with the selected stage."""
        if self.selected_stage is None:
            raise ValueError(f"{self!r} has no stage yet; wait() for it")
        return plots.pruning(self.table(), self.selected_stage, self.tolerance, ax)
