"""Polycrystals on a voxel grid."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import plots
from .records import Deletable, id_of
from .transport import Attached, Json, Transport, given

if TYPE_CHECKING:
    from matplotlib.axes import Axes

OrientationFormat = Literal["euler_bunge", "quaternion", "rodrigues", "matrix"]


class Microstructure:
    """`grain_ids[x, y, z]` indexes `orientations`, and `materials` unless that is one name.

    Euler angles need their `unit`. A 2-D array of ids is one slice, normal to z.
    """

    def __init__(
        self,
        grain_ids: ArrayLike,
        orientations: ArrayLike,
        materials: str | Sequence[str],
        *,
        format: OrientationFormat,
        unit: Literal["deg", "rad"] | None = None,
        spacing: ArrayLike = (1, 1, 1),
    ) -> None:
        ids = np.asarray(grain_ids)
        if ids.ndim not in (2, 3) or ids.size == 0 or ids.dtype.kind not in "iu":
            raise ValueError(
                f"grain_ids is {ids.dtype} of shape {ids.shape}; give integers indexed [x, y, z]"
            )
        self.grain_ids = np.atleast_3d(ids)
        self.orientations = np.asarray(orientations, dtype=float)
        self.materials = (
            materials if isinstance(materials, str) else [str(name) for name in materials]
        )
        self.format, self.unit = format, unit
        self.spacing = np.asarray(spacing, dtype=float)

    @classmethod
    def from_json(cls, fields: Json) -> "Microstructure":
        orientations = fields["orientations"]
        return cls(
            np.reshape(fields["grain_ids"], fields["shape"], order="F"),
            orientations["values"],
            fields["materials"],
            format=orientations["format"],
            unit=orientations.get("unit"),
            spacing=fields.get("spacing", (1, 1, 1)),
        )

    def _encoded(self) -> Json:
        ids, grains = self.grain_ids, len(self.orientations)
        if strays := np.count_nonzero((ids < 0) | (ids >= grains)):
            raise ValueError(
                f"{strays} voxels have an id outside 0 to {grains - 1}, with no orientation"
            )
        return {
            "shape": ids.shape,
            "spacing": self.spacing,
            "grain_ids": Attached(ids.ravel(order="F")),
            "orientations": given(format=self.format, unit=self.unit, values=self.orientations),
            "materials": self.materials,
        }

    def plot(self, z: int = 0, ax: "Axes | None" = None) -> "Axes":
        """The grains of one slice."""
        return plots.grain_slice(self.grain_ids[:, :, z], self.spacing, ax)

    def __repr__(self) -> str:
        size = " x ".join(map(str, self.grain_ids.shape))
        names = (
            self.materials
            if isinstance(self.materials, str)
            else ", ".join(sorted(set(self.materials)))
        )
        return f"Microstructure({size} voxels, {len(np.unique(self.grain_ids))} grains of {names})"


class StoredMicrostructure(Deletable):
    collection = "/microstructures"
    name: str | None
    shape: list[int]
    grains: int

    @classmethod
    def fetch(cls, transport: Transport, key: int | str) -> "StoredMicrostructure":
        return cls(transport, transport.get(f"{cls.collection}/{key}", voxels="false"))

    def load(self, format: OrientationFormat = "quaternion") -> Microstructure:
        """Its voxels and orientations. Euler angles come in degrees."""
        return Microstructure.from_json(self._transport.get(self._path, orientation_format=format))


AnyMicrostructure = Microstructure | StoredMicrostructure | int


def microstructure_fields(microstructure: AnyMicrostructure) -> Json:
    if isinstance(microstructure, Microstructure):
        return {"microstructure": microstructure._encoded()}

    return {"microstructure_id": id_of(microstructure)}
