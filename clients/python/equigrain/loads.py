"""Loads, and samples that pair a load with its stress."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .microstructures import AnyMicrostructure
from .transport import Json

Floats = NDArray[np.float64]
StressUnit = Literal["Pa", "kPa", "MPa", "GPa"]


@dataclass(frozen=True)
class Uniaxial:
    """Uniaxial stress in equal steps. The rate is in 1/s, and a negative strain compresses."""

    axis: Literal["x", "y", "z"] = "x"
    max_strain: float = 0.004
    strain_rate: float = 1.0
    steps: int = 20


@dataclass(frozen=True)
class History:
    """`strains` [step, 3, 3] at `times` in s, after the unloaded start at time 0.

    The stress of each component in `stress_free`, such as "yy", is held at zero.
    """

    times: ArrayLike
    strains: ArrayLike
    stress_free: Sequence[str] = ()


Loading = Uniaxial | History


@dataclass(frozen=True)
class Sample:
    """A microstructure, its `strain` or `loading`, and the `stress` for each strain or step.

    With no `stress_unit`, the stress is in the unit of the dataset that it is added to.
    """

    microstructure: AnyMicrostructure
    stress: ArrayLike
    strain: ArrayLike | None = None
    loading: Loading | None = None
    split: Literal["train", "validation", "test"] | None = None
    stress_unit: StressUnit | None = None


def is_one_tensor(values: Floats) -> bool:
    return values.shape in ((3, 3), (6,))


def load_fields(strain: ArrayLike | None, loading: Loading | None) -> Json:
    fields: Json = {}
    if strain is not None:
        strains = np.asarray(strain, dtype=float)
        fields["strain" if is_one_tensor(strains) else "strains"] = strains
    if loading is not None:
        fields["loading"] = {
            "type": "uniaxial" if isinstance(loading, Uniaxial) else "history"
        } | asdict(loading)
    return fields
