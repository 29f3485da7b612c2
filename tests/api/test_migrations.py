"""Each file in dumps/ is a database at one schema version, holding a small study."""

import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from harness import ROOT, Api, Daemon

DUMPS = sorted((Path(__file__).parent / "dumps").glob("*.sql"))
MIGRATIONS = sorted((ROOT / "migrations").glob("*.sql"))


def restored(folder, dump, more=""):
    daemon = Daemon(folder)
    with closing(sqlite3.connect(daemon.database)) as db:
        db.executescript(dump.read_text() + more)
    return daemon


def schema_of(daemon):
    return sorted(daemon.query("SELECT type, name, sql FROM sqlite_master WHERE sql IS NOT NULL"))


def select_all(daemon, table):
    columns = daemon.query("SELECT name FROM pragma_table_info(?)", table)
    return f"SELECT {', '.join(name for (name,) in columns)} FROM {table}"


def test_there_is_a_dump_of_every_schema_version():
    assert [dump.stem for dump in DUMPS] == [migration.name[:4] for migration in MIGRATIONS]


@pytest.mark.parametrize("dump", DUMPS, ids=lambda dump: dump.stem)
def test_an_earlier_database_opens_whole(dump, tmp_path):
    daemon = restored(tmp_path / "old", dump)
    queries = [
        select_all(daemon, table) for table in daemon.row_counts() if table != "sqlite_sequence"
    ]
    before = [set(daemon.query(query)) for query in queries]

    with daemon, Daemon(tmp_path / "new") as fresh:
        assert schema_of(daemon) == schema_of(fresh)
        assert daemon.query("PRAGMA foreign_key_check") == []
        for query, rows in zip(queries, before, strict=True):
            assert rows <= set(daemon.query(query)), query

        api = Api(daemon)
        (run,) = api.items("/runs", filter="metrics.test.nrmse>0")
        earlier = api.get("/predictions/1")
        body = {"model": run["checkpoint_id"], "microstructure_id": 1, "strain": earlier["strain"]}
        np.testing.assert_allclose(
            api.post("/predictions", body)["stress"], earlier["stress"], atol=0.01
        )
        api.make(
            "/campaigns", {"run_id": run["id"], "max_stages": 1, "hyperparameters": {"epochs": 1}}
        )


def test_a_migration_that_fails_halfway_is_undone(tmp_path):
    last_index = MIGRATIONS[1].read_text().rsplit("INDEX ", 1)[1].split()[0]
    daemon = restored(tmp_path, DUMPS[0], f"CREATE TABLE {last_index} (in_the_way)")
    before = schema_of(daemon)
    result = daemon.command("serve", "--listen", "127.0.0.1:0")
    assert f"{MIGRATIONS[1].name} failed and was undone" in result.stderr
    assert (schema_of(daemon), daemon.query("PRAGMA user_version")) == (before, [(1,)])
