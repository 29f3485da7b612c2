"""Predictions over HTTP beside /health, measured with wrk on loopback."""

import json
import re
import subprocess
import tempfile
from pathlib import Path
from statistics import median

from harness import RELEASE, STRAIN, Api, Daemon, attached, bulk_body, eventually, voronoi

ROUNDS = 5
SCRIPT = """
local file = io.open("body", "rb")
if file then
    wrk.method, wrk.body, wrk.headers["Content-Type"] = "POST", file:read("*a"), "%s"
end
function done(summary, latency)
    local rate = summary.requests / summary.duration * 1e6
    print("result", rate, latency:percentile(99), summary.errors.status)
end
"""


def load(daemon, path, request=None, connections=4, refused=False, seconds=3):
    """Requests a second, and the 99th percentile of the latency in microseconds."""
    with tempfile.TemporaryDirectory() as folder:
        if request:
            Path(folder, "body").write_bytes(request["data"])
        Path(folder, "script.lua").write_text(
            SCRIPT % (request["headers"]["Content-Type"] if request else "")
        )
        command = [
            "wrk",
            "-t1",
            f"-c{connections}",
            f"-d{seconds}s",
            "-s",
            "script.lua",
            f"{daemon.url}/api/v1{path}",
        ]
        output = subprocess.run(
            command, cwd=folder, capture_output=True, text=True, check=True
        ).stdout
    rate, p99, errors = map(float, re.search(r"result\s+(\S+)\s+(\S+)\s+(\S+)", output).groups())
    assert (errors > 0) == refused, output
    return rate, p99


def as_json(body):
    return {"data": json.dumps(body).encode(), "headers": {"Content-Type": "application/json"}}


def report_rates(daemon, name, stored):
    """Short rounds in turn, so that a slow spell of the machine falls on both sides of a ratio."""
    for record, connections in [(False, 4), (True, 4), (True, 64)]:
        sides = [("/predictions", as_json(stored | {"record": record})), ("/health", None)]
        rounds = [
            [load(daemon, *side, connections, seconds=1)[0] for side in sides]
            for _ in range(ROUNDS)
        ]
        rate, health = map(median, zip(*rounds, strict=True))
        print(
            f"{name}, stored, {'' if record else 'not '}recorded, {connections} clients: "
            f"{median(ours / peer for ours, peer in rounds):.2f} of /health's rate (target 0.5); "
            f"{rate:.0f} and {health:.0f} a second"
        )


def report_parsing(daemon, name, model, grains):
    """An unknown material is the last thing that reading a request finds."""
    microstructure, attachment = attached(grains)
    body = {"model": model, "strain": STRAIN, "record": False}
    seconds = [
        1
        / load(
            daemon,
            "/predictions",
            bulk_body(
                body | {"microstructure": microstructure | {"materials": material}}, attachment
            ),
            1,
            material != "fe",
        )[0]
        for material in ("fe", "unknown")
    ]
    text = 1 / load(daemon, "/predictions", as_json(body | {"microstructure": grains}), 1)[0]
    print(
        f"{name}, new 25^3 grid: {1e3 * seconds[0]:.2f} ms in a bulk body, "
        f"{seconds[1] / seconds[0]:.0%} of it to receive and parse; "
        f"{1e3 * text:.2f} ms as JSON"
    )


def report_latency(api, name, stored):
    request = as_json(stored | {"record": False})
    idle = load(api.daemon, "/predictions", request, 1)[1]
    endless = {"epochs": 100000, "patience": 100000}
    queued = api.post(
        "/runs", {"dataset_id": 1, "architecture": "tbgcnn", "hyperparameters": endless}
    )
    eventually(lambda: api.get(f"/runs/{queued['id']}")["epoch"], "training to start")
    busy = load(api.daemon, "/predictions", request, 1)[1]
    api.post(f"/jobs/{queued['job_id']}/cancel")
    print(
        f"{name}, p99: {idle:.0f} us idle, {busy:.0f} us while a job trains: "
        f"{busy / idle:.1f} times (target 3)"
    )


def main():
    with (
        tempfile.TemporaryDirectory() as folder,
        Daemon(folder, binary=RELEASE, env={"OMP_WAIT_POLICY": None}) as daemon,
    ):
        api, grains = Api(daemon), voronoi((25, 25, 25), 15)
        api.make("/datasets", {"splits": {"train": 128, "validation": 24, "test": 0}})
        microstructure = api.post("/microstructures", grains)["id"]
        for name in ("relaxation", "tbgcnn"):
            run = api.make(
                "/runs", {"dataset_id": 1, "architecture": name, "hyperparameters": {"epochs": 2}}
            )
            stored = {
                "model": run["checkpoint_id"],
                "microstructure_id": microstructure,
                "strain": STRAIN,
            }
            report_rates(daemon, name, stored)
            report_parsing(daemon, name, run["checkpoint_id"], grains)
            report_latency(api, name, stored)


main()
