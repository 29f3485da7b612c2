import os
import shutil
import subprocess
import sys
from pathlib import Path

from harness import RELEASE, ROOT, Daemon

OPTIONS = """--max-examples 25 --seed 1 --suppress-health-check all
    --checks not_a_server_error,status_code_conformance,content_type_conformance
    --checks response_schema_conformance"""


def test_schemathesis_finds_no_server_error_and_no_reply_outside_the_schema(
    trained_database, tmp_path
):
    """The queue is held, so that a generated request for a huge dataset costs nothing."""
    daemon = Daemon(tmp_path, {"jobs": {"workers": 0}}, RELEASE)
    shutil.copy(trained_database[0], daemon.database)
    with daemon:
        command = [
            Path(sys.executable).with_name("schemathesis"),
            "run",
            ROOT / "schema" / "openapi.json",
        ]
        result = subprocess.run(
            [*command, "--url", f"{daemon.url}/api/v1", *OPTIONS.split()],
            cwd=tmp_path,
            env=os.environ | {"NO_PROXY": "127.0.0.1"},
            capture_output=True,
            text=True,
            timeout=3000,
        )
    assert result.returncode == 0, result.stdout[-20000:] + result.stderr
