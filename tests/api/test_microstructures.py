import numpy as np
from harness import BICRYSTAL, bulk_body, voronoi

COS, SIN = np.cos(np.pi / 6), np.sin(np.pi / 6)
TURN_ABOUT_X = {
    "euler_bunge": [0, 30, 0],
    "quaternion": [0.96593, 0.25882, 0, 0],
    "rodrigues": [0.26795, 0, 0],
    "matrix": [[1, 0, 0], [0, COS, SIN], [0, -SIN, COS]],
}


def test_the_four_orientation_formats_agree(api):
    for given, value in TURN_ABOUT_X.items():
        unit = {"unit": "deg"} if given == "euler_bunge" else {}
        orientations = {"format": given, "values": [value, value]} | unit
        stored = api.post("/microstructures", BICRYSTAL | {"orientations": orientations})
        for wanted, expected in TURN_ABOUT_X.items():
            read = api.get(f"/microstructures/{stored['id']}", orientation_format=wanted)
            np.testing.assert_allclose(read["orientations"]["values"][0], expected, atol=3e-4)


def test_a_bulk_body_stores_the_same_voxels(api):
    polycrystal = voronoi((9, 8, 7), grains=300)
    ids = np.array(polycrystal["grain_ids"], "<u2")
    attached = polycrystal | {"grain_ids": {"dtype": "uint16", "offset": 3, "count": ids.size}}
    stored = api.post("/microstructures", **bulk_body(attached, b"pad" + ids.tobytes()))
    read = api.get(f"/microstructures/{stored['id']}")
    assert read["grain_ids"] == polycrystal["grain_ids"]
    assert read["grains"] == len(set(ids))
    assert "grain_ids" not in api.get(f"/microstructures/{stored['id']}", voxels="false")


def test_lists_page_newest_first_and_names_stay_text(api):
    names = ["a'); DROP TABLE microstructures; --", "<b>é</b>", 'tab\t"quote"', "d", "e"]
    for name in names:
        api.post("/microstructures", BICRYSTAL | {"name": name})
    assert [item["name"] for item in api.items("/microstructures", limit=2)] == names[::-1]
    assert api.get("/microstructures", limit=5)["next"] is None


def test_an_idempotency_key_stores_once(api, daemon):
    once = {"headers": {"Idempotency-Key": "k1"}}
    first = api.send("POST", "/microstructures", BICRYSTAL, **once)
    daemon.restart()
    again = api.send("POST", "/microstructures", BICRYSTAL, **once)
    assert (again.status_code, again.json()) == (201, first.json())
    api.refused("POST", "/microstructures", voronoi(), 409, "another request", **once)
    assert len(api.items("/microstructures")) == 1
