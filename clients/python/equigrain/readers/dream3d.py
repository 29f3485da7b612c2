"""DREAM.3D files of versions 7 and 8, whose Euler angles are Bunge's, in radians."""

from typing import Any, Literal

import h5py
import numpy as np

from ..errors import FileError
from ..microstructures import Microstructure
from ..transport import PathLike
from .voxels import Array, Materials, group_into_grains, material_names, opened

OrientationSource = Literal["grains", "voxels"]


def subgroups(group: Any) -> list[Any]:
    return [child for child in group.values() if isinstance(child, h5py.Group)]


def geometry_of(container: Any) -> tuple[Array, Array] | None:
    """The shape and spacing of an image."""
    if "_DIMENSIONS" in container.attrs:
        return container.attrs["_DIMENSIONS"], container.attrs["_SPACING"]
    if "_SIMPL_GEOMETRY/SPACING" in container:
        return container["_SIMPL_GEOMETRY/DIMENSIONS"][()], container["_SIMPL_GEOMETRY/SPACING"][()]
    return None


def find_image(file: Any, name: str | None) -> tuple[Any, Array, Array]:
    if "DataContainers" not in file and "DataStructure" not in file:
        raise FileError(
            "it has neither DataContainers nor DataStructure, so it is not from DREAM.3D 7 or 8"
        )
    root = file["DataStructure" if "DataStructure" in file else "DataContainers"]
    images = {
        group.name.split("/")[-1]: (group, *geometry)
        for group in subgroups(root)
        if (geometry := geometry_of(group))
    }
    if name is None and len(images) == 1:
        (name,) = images
    if name not in images:
        raise FileError(f"its images are {sorted(images)}; name one as `container`")
    return images[name]


def voxel_array(container: Any, shape: Array, *names: str) -> Array | None:
    """[voxel, component], x fastest."""
    for group in subgroups(container):
        for name in names:
            if name in group and group[name].shape[:3] == tuple(shape[::-1]):
                return np.reshape(group[name][()], (np.prod(shape), -1))
    return None


def grain_angles(container: Any) -> Array | None:
    for name in ("AvgEulerAngles", "EulerAngles"):
        for group in subgroups(container):
            if name in group and group[name].ndim == 2:
                return np.asarray(group[name][()])
    return None


def choose_angles(
    by_grain: Array | None, by_voxel: Array | None, source: OrientationSource | None
) -> Array:
    if (
        source is None
        and by_grain is not None
        and by_voxel is not None
        and not np.allclose(by_grain, by_voxel, atol=1e-5)
    ):
        raise FileError(
            'grains and voxels differ in angles; give orientation_source="grains" or "voxels"'
        )
    angles = by_grain if source == "grains" or (source is None and by_voxel is None) else by_voxel
    if angles is None:
        raise FileError(f"it has no EulerAngles for its {source or 'grains or voxels'}")
    if (largest := np.nanmax(np.abs(angles))) > 2 * np.pi + 1e-3:
        raise FileError(
            f"EulerAngles reach {largest:.4g}, so they are not radians; convert them in DREAM.3D"
        )
    return angles


def phase_names(container: Any, phases: Array) -> list[str]:
    """Their names if the file gives each its own, otherwise their numbers."""
    for group in subgroups(container):
        for key in ("PhaseName", "MaterialName"):
            names = list(group[key].asstr()[()].ravel()) if key in group else []
            if len(set(names)) == len(names) > phases.max():
                return [names[phase] for phase in phases]
    return [str(phase) for phase in phases]


def read_dream3d(
    path: PathLike,
    materials: Materials | None = None,
    *,
    container: str | None = None,
    orientation_source: OrientationSource | None = None,
) -> Microstructure:
    """`materials` is one name for a file of one phase; otherwise it maps phase names to names."""
    with opened(path) as file:
        image, shape, spacing = find_image(file, container)
        shape = shape.astype(int)
        phases = voxel_array(image, shape, "Phases")
        features = voxel_array(image, shape, "FeatureIds")
        if phases is None:
            raise FileError(f"{image.name} has no Phases for its voxels")
        marks = [phases, features, voxel_array(image, shape, "Mask", "GoodVoxels")]
        if unindexed := np.count_nonzero(
            np.any([mark <= 0 for mark in marks if mark is not None], axis=0)
        ):
            raise FileError(
                f"{unindexed} of its {phases.size} voxels are void or unindexed; fill or crop them"
            )

        of_grains = grain_angles(image)
        by_grain = None if of_grains is None or features is None else of_grains[features[:, 0]]
        angles = choose_angles(
            by_grain, voxel_array(image, shape, "EulerAngles"), orientation_source
        )
        ids, first = group_into_grains(shape, phases[:, 0], angles.astype(float))
        names = material_names(phase_names(image, phases[first, 0]), materials)
        return Microstructure(
            ids, angles[first], names, format="euler_bunge", unit="rad", spacing=spacing
        )
