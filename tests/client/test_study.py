import os
import signal
import subprocess
import sys

from harness import RELEASE, ROOT, Daemon, eventually

SMALL = ["grid=4", "splits.train=8", "splits.validation=4", "splits.test=4"]


def test_the_study_goes_on_after_a_stop_and_writes_its_tables(tmp_path):
    page, stored = tmp_path / "page.md", Daemon(tmp_path)
    page.write_text("above\n<!-- tables -->\nstale\n<!-- end of tables -->\nbelow\n")
    command = [
        sys.executable,
        ROOT / "clients" / "study" / "reproduce.py",
        "--program",
        RELEASE,
        "--db",
        stored.database,
    ]
    command += ["--page", page, "--elastic", *SMALL, "--plastic", *SMALL, "--training", "epochs=1"]
    env = os.environ | {
        "PYTHONPATH": str(ROOT / "clients" / "python"),
        "OMP_WAIT_POLICY": "passive",
    }

    with subprocess.Popen(command, env=env) as first:
        eventually(
            lambda: (tmp_path / "equigrain.db-wal").exists() and stored.row_counts().get("runs"),
            "a run",
        )
        first.send_signal(signal.SIGTERM)
    assert "stale" in page.read_text()
    subprocess.run(command, env=env, check=True, timeout=600)

    counts, text = stored.row_counts(), page.read_text()
    assert (counts["datasets"], counts["runs"], counts["campaigns"]) == (4, 10, 1)
    assert text.startswith("above\n") and text.endswith("below\n") and "stale" not in text
    for (nrmse,) in stored.query("SELECT json_extract(metrics, '$.test.nrmse') FROM runs"):
        assert f"| {nrmse:#.3g} |" in text or f"| {nrmse:.7f} |" in text
