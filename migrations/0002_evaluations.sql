CREATE TABLE evaluations (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    checkpoint_id INTEGER NOT NULL REFERENCES checkpoints,
    dataset_id INTEGER NOT NULL REFERENCES datasets,
    split TEXT NOT NULL CHECK (split IN ('train', 'validation', 'test', 'all')),
    job_id INTEGER NOT NULL UNIQUE REFERENCES jobs,
    run_id INTEGER UNIQUE REFERENCES runs ON DELETE CASCADE, -- if that run's own job makes it
    figures TEXT, -- JSON; set when all its samples are stored
    created_at TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now'))
) STRICT;
CREATE INDEX evaluations_by_checkpoint ON evaluations (checkpoint_id);
CREATE INDEX evaluations_by_dataset ON evaluations (dataset_id);

CREATE TABLE evaluated_samples (
    evaluation_id INTEGER NOT NULL REFERENCES evaluations ON DELETE CASCADE,
    position INTEGER NOT NULL,
    figures TEXT NOT NULL, -- JSON
    steps BLOB NOT NULL, -- as server/formats/evaluated_sample.h describes
    PRIMARY KEY (evaluation_id, position)
) STRICT;
