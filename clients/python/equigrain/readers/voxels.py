"""What the HDF5 readers share: opening a file, and grouping voxels into grains."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from ..errors import FileError
from ..transport import PathLike

Array = NDArray[Any]
Materials = str | Mapping[str, str]


@contextmanager
def opened(path: PathLike) -> Iterator[Any]:
    """Whatever goes wrong inside becomes a FileError that names the file."""
    try:
        with h5py.File(path, "r") as file:
            yield file
    except (OSError, KeyError, IndexError, ValueError) as cause:
        raise FileError(f"{path}: {cause}") from cause


def member(group: Any, name: str, advice: str = "") -> Any:
    if name not in group:
        raise FileError(f"{group.name.rstrip('/')}/{name} is missing{advice}")
    return group[name]


def material_names(phases: list[str], materials: Materials | None) -> list[str]:
    """The material of each of `phases`."""
    present = sorted(set(phases))
    if isinstance(materials, str) and len(present) == 1:
        return [materials] * len(phases)
    if not isinstance(materials, Mapping) or not materials.keys() >= set(present):
        example = dict.fromkeys(present, "fe")
        raise FileError(f"say which material each phase is, as in materials={example}")
    return [materials[phase] for phase in phases]


def group_into_grains(shape: Array, phases: Array, orientations: Array) -> tuple[Array, Array]:
    """Grain ids [x, y, z] for voxels listed x fastest, and one voxel of each grain."""
    if len(phases) != np.prod(shape) or len(orientations) != len(phases):
        raise FileError(f"it has {len(orientations)} orientations for a grid of {shape.tolist()}")
    if unindexed := np.count_nonzero(~np.isfinite(orientations).all(axis=1)):
        raise FileError(f"{unindexed} voxels have an orientation that is not finite")
    keys = np.column_stack([phases, orientations.round(9) + 0.0])  # the sum turns -0 into 0
    _, first, ids = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    return ids.reshape(shape, order="F"), first
