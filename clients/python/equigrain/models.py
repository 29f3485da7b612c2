"""Checkpoints, their evaluations and the registry."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from . import plots
from .jobs import MadeByJob
from .records import Deletable, Record, table
from .transport import PathLike, segment

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A checkpoint id, "name@alias", or anything that has a checkpoint: a run, campaign or version.
AnyModel = Record | int | str


def model_reference(model: AnyModel) -> int | str:
    if not isinstance(model, Record):
        return model
    if isinstance(model, Checkpoint):
        return model.id
    if isinstance(model, Model):
        return f"{model.name}@latest"
    if isinstance(model, MadeByJob) and model.status != "succeeded":
        model.refresh()
    checkpoint_id: int | None = model.checkpoint_id
    if checkpoint_id is None or model.fields.get("status", "succeeded") != "succeeded":
        raise ValueError(f"{model!r} has not succeeded; wait() for it, or give a checkpoint id")
    return checkpoint_id


class Checkpoint(Deletable):
    collection = "/checkpoints"
    architecture: str
    parameters: int
    sha256: str

    def download(self, path: PathLike) -> Path:
        return self._transport.download(f"{self._path}/file", path)


class Evaluation(MadeByJob):
    collection = "/evaluations"
    metrics: dict[str, float | None]
    baselines: dict[str, dict[str, Any]]

    def table(self, stresses: bool = False) -> pd.DataFrame:
        """The errors of each sample, by position; with `stresses`, its stresses too."""
        rows = self._transport.items(f"{self._path}/samples", stresses=str(stresses).lower())
        return table(rows, "position")

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Predicted against solved stress."""
        rows = self.table(stresses=True)
        solved, predicted = (
            np.concatenate(list(rows[f"{kind}_stresses"])) for kind in ("solved", "predicted")
        )
        return plots.parity(solved, predicted, ax)


class Model(Deletable):
    """A name in the registry, with numbered versions and aliases."""

    collection = "/models"
    name: str
    aliases: dict[str, int]
    latest_version: int | None

    @property
    def _path(self) -> str:
        return f"{self.collection}/{segment(self.name)}"

    def versions(self) -> pd.DataFrame:
        return table(self._transport.items(f"{self._path}/versions"), "version")

    def version(self, number: int) -> Record:
        return Record(self._transport.get(f"{self._path}/versions/{number}"))

    def set_notes(self, notes: str, version: int | None = None) -> "Model":
        """Of the model, or of one version."""
        path = self._path if version is None else f"{self._path}/versions/{version}"
        self._transport.call("PATCH", path, {"notes": notes})
        return self.refresh()

    def set_alias(self, alias: str, version: int) -> "Model":
        self.fields = self._transport.call(
            "PUT", f"{self._path}/aliases/{segment(alias)}", {"version": version}
        )
        return self

    def delete_alias(self, alias: str) -> "Model":
        self._transport.call("DELETE", f"{self._path}/aliases/{segment(alias)}")
        return self.refresh()

    def delete_version(self, number: int) -> "Model":
        self._transport.call("DELETE", f"{self._path}/versions/{number}")
        return self.refresh()
