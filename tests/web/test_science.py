"""The page's own numerics, run in the browser against values that are known in closed form."""

import numpy as np
import pytest
from harness import RELEASE, Daemon

ROOT2, ROOT3 = np.sqrt(2), np.sqrt(3)
IDENTITY = [1, 0, 0, 0]
RED, GREEN, BLUE = [255, 0, 0], [0, 255, 0], [0, 0, 255]
CALL = "async ([module, name, args]) => (await import(`./${module}.js`))[name](...args)"


@pytest.fixture(scope="module")
def call(browser, tmp_path_factory):
    with Daemon(tmp_path_factory.mktemp("science"), binary=RELEASE) as daemon:
        page = browser.new_page()
        page.goto(f"{daemon.url}/#/none")
        yield lambda module, name, *args: page.evaluate(CALL, [module, name, list(args)])
        page.close()


def bunge(phi1, phi, phi2):
    """The quaternion of Rz(phi1) Rx(phi) Rz(phi2), in degrees."""
    tilt, total, gap = np.radians([phi, phi1 + phi2, phi1 - phi2]) / 2
    cos, sin = np.cos(tilt), np.sin(tilt)
    return [cos * np.cos(total), sin * np.cos(gap), sin * np.sin(gap), cos * np.sin(total)]


def cubic(c11, c12, c44):
    stiffness = np.diag([c11 - c12] * 3 + [c44] * 3).astype(float)
    stiffness[:3, :3] += c12
    return stiffness


def youngs_modulus(call, stiffness, direction):
    compliance = call("science/elasticity", "complianceOf", stiffness.tolist())
    unit = (direction / np.linalg.norm(direction)).tolist()
    return call("science/elasticity", "youngsModulus", compliance, unit)


@pytest.mark.parametrize(
    ("direction", "gigapascals"), [([1, 0, 0], 66.7), ([0, 1, 1], 130.3), ([1, -1, 1], 191.1)]
)
def test_youngs_modulus_of_a_copper_crystal(call, direction, gigapascals):
    modulus = youngs_modulus(call, cubic(168_400, 121_400, 75_400), direction)
    assert modulus / 1000 == pytest.approx(gigapascals, abs=0.06)


def test_youngs_modulus_of_a_triclinic_stiffness_agrees_with_mandel_algebra(call):
    root = np.random.default_rng(0).normal(size=(6, 6))
    stiffness = root @ root.T + np.eye(6)
    x, y, z = np.array([2, -3, 6]) / 7
    weights = np.array([1, 1, 1, ROOT2, ROOT2, ROOT2])
    stress = np.array([x * x, y * y, z * z, y * z, x * z, x * y]) * weights
    strain = np.linalg.solve(stiffness * np.outer(weights, weights), stress)
    assert youngs_modulus(call, stiffness, [2, -3, 6]) == pytest.approx(1 / (stress @ strain))


def test_the_angle_in_a_plane_runs_from_the_first_axis_to_the_second(call):
    compliance = np.diag([1 / 10, 1 / 20, 1 / 40, 1, 1, 1]).tolist()
    curve = call("science/elasticity", "youngsModulusInPlane", compliance, 2, 0)
    by_angle = {point["x"]: point["y"] for point in curve}
    assert [by_angle[0], by_angle[90], by_angle[180]] == pytest.approx([40, 10, 40])


def test_an_unstable_stiffness_has_no_compliance(call):
    assert call("science/elasticity", "complianceOf", cubic(100, 120, 50).tolist()) is None


def test_poles_of_a_crystal_turned_about_x(call):
    poles = call("science/orientation", "poles", bunge(0, 30, 0), "{100}")
    expected = [[1, 0], [0, np.tan(np.radians(30))], [0, -np.tan(np.radians(15))]]
    np.testing.assert_allclose(poles, expected, atol=1e-12)


def test_poles_of_the_cube_orientation(call):
    octahedral = call("science/orientation", "poles", IDENTITY, "{111}")
    corner = 1 / (1 + ROOT3)
    expected = [[x, y] for x in (-corner, corner) for y in (-corner, corner)]
    np.testing.assert_allclose(sorted(octahedral), expected)
    radii = np.linalg.norm(call("science/orientation", "poles", IDENTITY, "{110}"), axis=1)
    np.testing.assert_allclose(sorted(radii), [ROOT2 - 1] * 4 + [1] * 2)


@pytest.mark.parametrize(
    ("angles", "symmetry", "colour"),
    [
        ((70, 0, 0), "cubic", RED),
        ((0, 90, 0), "cubic", RED),
        ((20, 45, 0), "cubic", GREEN),
        ((10, np.degrees(np.arctan(ROOT2)), 45), "cubic", BLUE),
        ((0, 22.5, 0), "cubic", [255, 255, 0]),
        ((0, 180, 0), "tetragonal", RED),
        ((0, 90, 0), "tetragonal", GREEN),
        ((0, 90, 45), "tetragonal", BLUE),
        ((0, 90, 30), "hexagonal", GREEN),
        ((0, 90, 0), "hexagonal", BLUE),
        ((0, 90, 90), "orthotropic", GREEN),
        ((0, 90, 0), "orthotropic", BLUE),
    ],
)
def test_orientation_colours(call, angles, symmetry, colour):
    found = call("science/orientation-colour", "orientationColour", bunge(*angles), symmetry)
    assert found == colour


def test_von_mises_stress(call):
    assert call("science/tensor", "vonMises", np.diag([130, 30, 30]).tolist()) == pytest.approx(100)
    shear = [[0, 0, 10], [0, 0, 0], [10, 0, 0]]
    assert call("science/tensor", "vonMises", shear) == pytest.approx(10 * ROOT3)


@pytest.mark.parametrize(
    ("values", "spacing", "counts"),
    [
        ([0, 0.1, 2.5, 4], "linear", [2, 0, 1, 1]),
        ([1, 20, 30, 10_000], "log", [1, 2, 0, 1]),
        ([4, 4, 6], "whole", [2, 0, 1]),
        ([7, 7], "linear", [2]),
    ],
)
def test_a_histogram_counts_every_value_once(call, values, spacing, counts):
    edges = call("science/statistics", "binEdges", values, spacing)
    assert call("science/statistics", "binCounts", values, edges) == counts


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.0017549, "0.00175"), (999.7, "1000"), (-204600.4, "-204\u202f600"), (3.21e-7, "3.21e-7")],
)
def test_figures(call, value, text):
    assert call("lib/format", "figure", value) == text
