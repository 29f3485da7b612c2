import os
import select
import signal
import sqlite3
import subprocess
import time
from contextlib import closing
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RELEASE = ROOT / "build" / "equigrain"
SANITIZED = Path(os.environ.get("EQUIGRAIN_UNDER_TEST", ROOT / "build" / "asan" / "equigrain"))


def eventually(condition, what, seconds=180, pause=0.05):
    """Returns the first true value of condition(). The time limit only ends a hung test."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(pause)
    return value


class Daemon:
    """`equigrain serve` on a free loopback port, with its database and log in `folder`.

    `settings` is {section: {name: value}}. `wrapper` is a command that runs the daemon.
    None in `env` unsets a variable.
    """

    def __init__(self, folder, settings=None, binary=SANITIZED, wrapper=(), env=None):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.database = self.folder / "equigrain.db"
        self.config = self.folder / "equigrain.ini"
        self.log = self.folder / "daemon.log"
        self.binary, self.wrapper = binary, list(wrapper)
        variables = os.environ | {"OMP_WAIT_POLICY": "passive"} | (env or {})
        self.env = {name: value for name, value in variables.items() if value is not None}
        self.process = self.url = None
        self.configure(settings or {})

    def configure(self, settings):
        self.config.write_text(
            "".join(
                f"[{section}]\n" + "".join(f"{name} = {value}\n" for name, value in values.items())
                for section, values in settings.items()
            )
        )

    def arguments(self, *words):
        return [
            str(word)
            for word in (self.binary, *words, "--db", self.database, "--config", self.config)
        ]

    def command(self, *words):
        """Runs another subcommand on the same database."""
        return subprocess.run(self.arguments(*words), capture_output=True, text=True, timeout=120)

    def start(self, listen="127.0.0.1:0"):
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                self.wrapper + self.arguments("serve", "--listen", listen),
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
                env=self.env,
            )
        ready = select.select([self.process.stdout], [], [], 120)[0]
        line = self.process.stdout.readline() if ready else ""
        if " at " not in line:
            self.kill()
            raise AssertionError(f"the daemon did not start:\n{self.log.read_text()}")
        self.url = line.split()[-1]
        return self

    def end(self, signal_number):
        self.process.send_signal(signal_number)
        try:
            return self.process.wait(60)
        finally:
            self.process.kill()
            self.process.stdout.close()

    def stop(self):
        """A clean shutdown. A sanitizer's report, of a leak too, fails here."""
        if self.process.returncode is None:
            assert self.end(signal.SIGTERM) == 0, self.log.read_text()[-6000:]

    def kill(self):
        self.end(signal.SIGKILL)

    def restart(self):
        self.stop()
        return self.start()

    def workers(self):
        """The process ids of the daemon's children."""
        lists = Path(f"/proc/{self.process.pid}/task").glob("*/children")
        found = []
        for children in lists:
            try:
                found += map(int, children.read_text().split())
            except OSError:  # the thread has ended
                continue
        return found

    def query(self, sql, *arguments):
        with closing(sqlite3.connect(f"file:{self.database}?mode=ro", uri=True)) as db:
            return db.execute(sql, arguments).fetchall()

    def row_counts(self):
        tables = self.query("SELECT name FROM sqlite_master WHERE type = 'table'")
        return {name: self.query(f'SELECT count(*) FROM "{name}"')[0][0] for (name,) in tables}

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()
