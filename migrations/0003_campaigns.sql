CREATE TABLE campaigns (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL,
    run_id INTEGER NOT NULL REFERENCES runs,
    job_id INTEGER NOT NULL UNIQUE REFERENCES jobs,
    criterion TEXT NOT NULL,
    tolerance REAL NOT NULL,
    max_stages INTEGER,
    hyperparameters TEXT NOT NULL, -- JSON: of retraining, with the defaults filled in
    selected_stage INTEGER,
    stop_reason TEXT,
    test TEXT, -- JSON
    created_at TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now'))
) STRICT;
CREATE INDEX campaigns_by_run ON campaigns (run_id);

CREATE TABLE campaign_stages (
    campaign_id INTEGER NOT NULL REFERENCES campaigns ON DELETE CASCADE,
    stage INTEGER NOT NULL,
    pruning TEXT NOT NULL, -- JSON: the scores, and what was removed
    checkpoint_id INTEGER REFERENCES checkpoints, -- NULL, like outcome, until it is finished
    outcome TEXT, -- JSON
    resume BLOB, -- the checkpoint of its last epoch, while it is under way
    PRIMARY KEY (campaign_id, stage)
) STRICT;
CREATE INDEX campaign_stages_by_checkpoint ON campaign_stages (checkpoint_id);

CREATE TABLE campaign_epochs (
    campaign_id INTEGER NOT NULL REFERENCES campaigns ON DELETE CASCADE,
    stage INTEGER NOT NULL,
    epoch INTEGER NOT NULL,
    train_nrmse REAL,
    validation_nrmse REAL,
    PRIMARY KEY (campaign_id, stage, epoch)
) STRICT, WITHOUT ROWID;
