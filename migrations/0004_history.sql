CREATE TABLE experiments (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    notes TEXT NOT NULL,
    created_at TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now'))
) STRICT;

CREATE TABLE sweeps (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL,
    method TEXT NOT NULL,
    seed INTEGER NOT NULL,
    space TEXT NOT NULL, -- JSON
    created_at TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now'))
) STRICT;

ALTER TABLE runs ADD COLUMN experiment_id INTEGER REFERENCES experiments;
ALTER TABLE runs ADD COLUMN sweep_id INTEGER REFERENCES sweeps;
ALTER TABLE runs ADD COLUMN rerun_of INTEGER REFERENCES runs ON DELETE SET NULL;
ALTER TABLE runs ADD COLUMN notes TEXT NOT NULL DEFAULT '';
CREATE INDEX runs_by_experiment ON runs (experiment_id);
CREATE INDEX runs_by_sweep ON runs (sweep_id);
CREATE INDEX runs_by_original ON runs (rerun_of);

CREATE TABLE run_tags (
    run_id INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    tag TEXT NOT NULL,
    PRIMARY KEY (run_id, tag)
) STRICT, WITHOUT ROWID;
CREATE INDEX run_tags_by_tag ON run_tags (tag);

-- The last change to each run, its deletion too. The search index catches up from here.
CREATE TABLE run_changes (
    revision INTEGER PRIMARY KEY AUTOINCREMENT,
    run_id INTEGER NOT NULL
) STRICT;
CREATE INDEX run_changes_by_run ON run_changes (run_id);
INSERT INTO run_changes (run_id) SELECT id FROM runs;

CREATE TRIGGER run_change_superseded AFTER INSERT ON run_changes BEGIN
    DELETE FROM run_changes WHERE run_id = NEW.run_id AND revision < NEW.revision;
END;
CREATE TRIGGER run_added AFTER INSERT ON runs BEGIN
    INSERT INTO run_changes (run_id) VALUES (NEW.id);
END;
CREATE TRIGGER run_updated AFTER UPDATE ON runs BEGIN
    INSERT INTO run_changes (run_id) VALUES (NEW.id);
END;
CREATE TRIGGER run_deleted AFTER DELETE ON runs BEGIN
    INSERT INTO run_changes (run_id) VALUES (OLD.id);
END;
CREATE TRIGGER run_tag_added AFTER INSERT ON run_tags BEGIN
    INSERT INTO run_changes (run_id) VALUES (NEW.run_id);
END;
CREATE TRIGGER run_tag_deleted AFTER DELETE ON run_tags BEGIN
    INSERT INTO run_changes (run_id) VALUES (OLD.run_id);
END;
CREATE TRIGGER run_job_updated AFTER UPDATE OF status, started_at, finished_at ON jobs BEGIN
    INSERT INTO run_changes (run_id) SELECT id FROM runs WHERE job_id = NEW.id;
END;
CREATE TRIGGER run_dataset_renamed AFTER UPDATE OF name ON datasets BEGIN
    INSERT INTO run_changes (run_id) SELECT id FROM runs WHERE dataset_id = NEW.id;
END;
