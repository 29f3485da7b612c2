import re
import shutil
from pathlib import Path

from harness import RELEASE, ROOT, Daemon
from harness.crowd import crowd


def resident_megabytes(daemon):
    return (
        int(
            re.search(r"RssAnon:\s+(\d+)", Path(f"/proc/{daemon.process.pid}/status").read_text())[
                1
            ]
        )
        / 1024
    )


def test_a_minute_of_64_clients_leaves_no_error_and_flat_memory(trained_database, tmp_path):
    database, _, run = trained_database
    daemon = Daemon(tmp_path, binary=RELEASE)
    shutil.copy(database, daemon.database)
    with daemon:
        sizes = []
        for _ in range(4):
            assert crowd(daemon.url, run["checkpoint_id"], seconds=15).keys() == {"ok"}
            sizes.append(resident_megabytes(daemon))
    assert sizes[-1] < 1.1 * sizes[1] + 5, sizes


def test_thread_sanitizer_finds_no_race(trained_database, tmp_path):
    """On one OpenMP thread, since the sanitizer cannot see libgomp's barriers."""
    database, _, run = trained_database
    fixed_addresses = ["setarch", "-R"]  # GCC's sanitizer cannot cope with the widest randomization
    env = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    daemon = Daemon(tmp_path, {}, ROOT / "build" / "tsan" / "equigrain", fixed_addresses, env)
    shutil.copy(database, daemon.database)
    with daemon:
        assert crowd(daemon.url, run["checkpoint_id"], seconds=20).keys() == {"ok"}
    assert "ThreadSanitizer" not in daemon.log.read_text()
