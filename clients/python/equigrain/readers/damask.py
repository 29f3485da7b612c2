"""Result files of DAMASK 3's grid solver, as training samples."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..errors import FileError
from ..loads import History, Sample
from ..microstructures import Microstructure
from ..plots import COMPONENTS
from ..transport import PathLike
from .voxels import Array, Materials, group_into_grains, material_names, member, opened


def time_of(increment: Any) -> float:
    return float(increment.attrs["t/s"])


def field(increment: Any, cells: Array, name: str) -> Array:
    """An output of every phase, gathered to [voxel, ...]."""
    gathered = None
    for label in np.unique(cells["label"]):
        outputs = member(increment, f"phase/{label.decode()}/mechanical")
        values = member(outputs, name, f"; add {name} to the phase's mechanical output")
        if name == "P" and values.attrs.get("unit") != "Pa":
            raise FileError(f"the unit of {values.name} is {values.attrs.get('unit')!r}, not Pa")
        if gathered is None:
            gathered = np.empty((len(cells), *values.shape[1:]))
        here = cells["label"] == label
        gathered[here] = values[()][cells["entry"][here]]
    if gathered is None or not np.isfinite(gathered).all():
        raise FileError(f"{name} of {increment.name} is empty or not finite")
    return gathered


def read_microstructure(
    file: Any, start: Any, cells: Array, materials: Materials | None
) -> Microstructure:
    geometry = member(file, "geometry").attrs
    if "cells" not in geometry:
        raise FileError("/geometry has no cells, so it is not from the grid solver")
    shape = np.asarray(geometry["cells"], dtype=int)
    quaternions = field(start, cells, "O")
    ids, first = group_into_grains(
        shape, np.unique(cells["label"], return_inverse=True)[1], quaternions
    )
    names = material_names([label.decode() for label in cells["label"][first]], materials)
    return Microstructure(
        ids, quaternions[first], names, format="quaternion", spacing=geometry["size"] / shape
    )


def read_damask(
    path: PathLike, materials: Materials | None = None, *, stress_free: Sequence[str]
) -> Sample:
    """The Green strain and the second Piola-Kirchhoff stress, in MPa, of the mean F and P.

    `stress_free` lists the components, such as "xx", that the load case held at zero stress. Their
    strains are results, which a model must not see, so they are set to zero.
    """
    if unknown := set(stress_free) - COMPONENTS.keys():
        raise ValueError(f"stress_free has {sorted(unknown)}; give some of {list(COMPONENTS)}")
    with opened(path) as file:
        cells = member(file, "cell_to/phase", ", so it is not a result of DAMASK 3")[()]
        if cells.shape[1:] != (1,):
            raise FileError("its voxels have several constituents; only one is supported")
        cells = cells[:, 0]
        increments = sorted(
            (group for name, group in file.items() if name.startswith("increment_")), key=time_of
        )
        if len(increments) < 2 or time_of(increments[0]) != 0:
            raise FileError(
                "it needs the increment at time 0, for the orientations, and a later one"
            )
        start, *steps = increments
        microstructure = read_microstructure(file, start, cells, materials)
        gradients, forces = (
            np.array([field(step, cells, name).mean(axis=0) for step in steps]) for name in "FP"
        )
        times = np.array([time_of(step) for step in steps])

    strains = (gradients.swapaxes(1, 2) @ gradients - np.eye(3)) / 2
    stresses = np.linalg.solve(gradients, forces) / 1e6
    for i, j in (COMPONENTS[name] for name in stress_free):
        strains[:, i, j] = strains[:, j, i] = 0
    symmetric = (stresses + stresses.swapaxes(1, 2)) / 2
    return Sample(
        microstructure,
        symmetric,
        loading=History(times, strains, tuple(stress_free)),
        stress_unit="MPa",
    )
