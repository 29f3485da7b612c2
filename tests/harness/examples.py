import json

import numpy as np
import pytest

from .daemon import ROOT

STRAIN = [[0.004, 0.001, -0.002], [0.001, -0.003, 0.0025], [-0.002, 0.0025, 0.001]]

BICRYSTAL = {
    "shape": [2, 1, 1],
    "grain_ids": [0, 1],
    "orientations": {"format": "euler_bunge", "unit": "deg", "values": [[0, 30, 0], [45, 10, 5]]},
    "materials": ["cu", "sb"],
}


def reference(name):
    return json.loads((ROOT / "tests" / "reference" / f"{name}.json").read_text())


def shared_file(name):
    """A file written by another program. Their licences keep these out of the repository."""
    path = ROOT.parent / "shared" / "files" / name
    if not path.exists():
        pytest.skip(f"../shared/files/{name} is absent")
    return path


def voronoi(shape=(6, 6, 6), grains=10, seed=0, materials="fe"):
    """A random polycrystal as a request gives it."""
    random = np.random.default_rng(seed)
    z, y, x = np.meshgrid(*[(np.arange(n) + 0.5) / n for n in shape[::-1]], indexing="ij")
    centres = np.stack([x, y, z], axis=-1).reshape(-1, 1, 3)
    ids = np.linalg.norm(centres - random.random((grains, 3)), axis=-1).argmin(axis=1)
    quaternions = random.normal(size=(grains, 4))
    quaternions /= np.linalg.norm(quaternions, axis=1, keepdims=True)
    return {
        "shape": list(shape),
        "grain_ids": ids.tolist(),
        "orientations": {"format": "quaternion", "values": quaternions.tolist()},
        "materials": materials,
    }
