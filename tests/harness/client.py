import json
import re
import struct

import requests
from jsonschema import Draft202012Validator

from .daemon import ROOT, eventually

DESCRIPTION = json.loads((ROOT / "schema" / "openapi.json").read_text())
USER_OPERATIONS = {
    operation["operationId"]
    for path in DESCRIPTION["paths"].values()
    for operation in path.values()
    if operation["x-scope"] != "worker"
}
ENDED = {"succeeded", "failed", "cancelled"}

# The operations that have given a reply of success which fits the description.
SEEN = set()


def bulk_body(body, attachment=b""):
    """The arguments of a request with a bulk body."""
    text = json.dumps(body).encode()
    return {
        "data": struct.pack("<I", len(text)) + text + attachment,
        "headers": {"Content-Type": "application/vnd.equigrain.bulk"},
    }


def attached(microstructure):
    """The microstructure for a bulk body, and its attachment. It has 256 grains at most."""
    ids = bytes(microstructure["grain_ids"])
    return microstructure | {"grain_ids": {"dtype": "uint8", "offset": 0, "count": len(ids)}}, ids


def operation_for(method, path):
    for pattern in sorted(DESCRIPTION["paths"], key=lambda pattern: pattern.count("{")):
        if re.fullmatch(re.sub(r"\{\w+\}", "[^/]+", pattern), path.split("?")[0]):
            return DESCRIPTION["paths"][pattern].get(method.lower())
    return None


def check_reply(method, path, reply):
    operation = operation_for(method, path)
    described = DESCRIPTION["components"]["responses"]["Problem"]
    if reply.ok:
        described = operation["responses"][str(reply.status_code)]
        if "$ref" in described:
            described = DESCRIPTION["components"]["responses"][described["$ref"].split("/")[-1]]
        SEEN.add(operation["operationId"])
    if "content" not in described:
        assert reply.content == b""
        return
    media_type = reply.headers["Content-Type"].split(";")[0]
    schema = described["content"][media_type]["schema"]
    if media_type.endswith("json"):
        Draft202012Validator(schema | {"components": DESCRIPTION["components"]}).validate(
            reply.json()
        )


class Api:
    """Every reply that passes through here is checked against schema/openapi.json."""

    def __init__(self, daemon, token=None, poll_seconds=0.05):
        self.daemon, self.poll_seconds = daemon, poll_seconds
        self.session = requests.Session()
        self.session.trust_env = False
        if token:
            self.session.headers["Authorization"] = f"Bearer {token}"

    def send(self, method, path, body=None, **options):
        url = f"{self.daemon.url}/api/v1{path}"
        reply = self.session.request(method, url, json=body, timeout=180, **options)
        check_reply(method, path, reply)
        return reply

    def call(self, method, path, body=None, **options):
        reply = self.send(method, path, body, **options)
        assert reply.ok, f"{method} {path}: {reply.status_code} {reply.text}"
        return reply.json() if reply.content else None

    def get(self, path, **params):
        return self.call("GET", path, params=params)

    def post(self, path, body=None, **options):
        return self.call("POST", path, body, **options)

    def refused(self, method, path, body=None, status=422, words=(), **options):
        """Expects this status, with these words in the detail. Returns the problem."""
        reply = self.send(method, path, body, **options)
        assert reply.status_code == status, reply.text
        for word in [words] if isinstance(words, str) else words:
            assert word in reply.json()["detail"]
        return reply.json()

    def items(self, path, **params):
        """All the pages of a list."""
        page = self.get(path, **params)
        found = page["items"]
        while page["next"]:
            page = self.get(path, **params, cursor=page["next"])
            found += page["items"]
        return found

    def log(self, job_id):
        return "\n".join(line["message"] for line in self.items(f"/jobs/{job_id}/log", limit=1000))

    def wait(self, job_id, status="succeeded", seconds=180):
        def ended():
            job = self.get(f"/jobs/{job_id}")
            return job if job["status"] in ENDED else None

        job = eventually(ended, f"job {job_id}", seconds, self.poll_seconds)
        assert job["status"] == status, self.log(job_id)
        return job

    def make(self, path, body, seconds=180):
        """Queues work, waits for it, and returns what it made."""
        queued = self.post(path, body)
        self.wait(queued["job_id"], seconds=seconds)
        return self.get(f"{path}/{queued['id']}")
