CREATE TABLE models (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    notes TEXT NOT NULL DEFAULT '',
    created_at TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now'))
) STRICT;

-- It outlives the model, so that name@3 in a script never comes to mean another network.
CREATE TABLE last_model_versions (
    name TEXT PRIMARY KEY,
    version INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE model_versions (
    model_id INTEGER NOT NULL REFERENCES models ON DELETE CASCADE,
    version INTEGER NOT NULL,
    checkpoint_id INTEGER NOT NULL REFERENCES checkpoints,
    notes TEXT NOT NULL,
    created_at TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now')),
    PRIMARY KEY (model_id, version)
) STRICT;
CREATE INDEX model_versions_by_checkpoint ON model_versions (checkpoint_id);

CREATE TABLE model_aliases (
    model_id INTEGER NOT NULL REFERENCES models ON DELETE CASCADE,
    alias TEXT NOT NULL,
    version INTEGER NOT NULL,
    PRIMARY KEY (model_id, alias),
    FOREIGN KEY (model_id, version) REFERENCES model_versions
) STRICT, WITHOUT ROWID;
