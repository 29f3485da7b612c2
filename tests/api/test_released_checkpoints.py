"""Checkpoints as a release wrote them, and what it answered. Neither may ever change: a failure
here means that users' models would answer differently."""

import numpy as np
from harness import ROOT, reference


def test_released_checkpoints_answer_as_they_did(api):
    released = reference("released_answers")
    assert len(released["answers"]) == 5
    for name, case in released["answers"].items():
        model = api.post(
            "/checkpoints",
            data=(ROOT / "tests" / "reference" / name).read_bytes(),
            headers={"Content-Type": "application/octet-stream"},
        )["id"]
        request = {"model": model, "microstructure": released["microstructure"]}
        answer = api.post("/predictions", request | case["load"])
        for field in ("stresses", "error_bounds"):
            allowed = 1e-5 * np.abs(case[field]).max()
            np.testing.assert_allclose(answer[field], case[field], 0, allowed, err_msg=name)
        assert answer["warning_codes"] == case["warning_codes"], name
