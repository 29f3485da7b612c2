#include "server/store/runs.h"

#define NEWEST_CHECKPOINT(kind)                                                                    \
    "(SELECT max(id) FROM checkpoints WHERE run_id = r.id AND kind = '" kind "')"

#define SELECT_RUNS                                                                                \
    "SELECT r.id, r.name, j.status, j.error, r.job_id, r.dataset_id, r.architecture, r.seed, "     \
    "r.hyperparameters AS 'hyperparameters:json', r.start_checkpoint_id, r.dataset_hash, "         \
    "r.version, r.epoch, r.best_epoch, r.parameters, " NEWEST_CHECKPOINT(                          \
        "best") " AS checkpoint_id, " NEWEST_CHECKPOINT("latest") " AS latest_checkpoint_id, "     \
                                                                  "coalesce(r.metrics, '{}') AS "  \
                                                                  "'metrics:json', "               \
                                                                  "coalesce(r.baselines, '{}') "   \
                                                                  "AS 'baselines:json', "          \
                                                                  "r.created_at, j.started_at, "   \
                                                                  "j.finished_at FROM runs AS r "  \
                                                                  "JOIN jobs AS j ON j.id = "      \
                                                                  "r.job_id "

int64_t store_run_add(Db *db, const NewRun *run, EgError *error) {
    return db_insert(db,
                     "INSERT INTO runs (name, architecture, dataset_id, job_id, seed, "
                     "start_checkpoint_id, hyperparameters) VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)",
                     DB_ARGS(db_text(run->name), db_text(run->architecture),
                             db_int(run->dataset_id), db_int(run->job_id), db_int(run->seed),
                             db_id(run->start_checkpoint_id), db_json(run->hyperparameters)),
                     error);
}

json_t *store_run_get(Db *db, int64_t id, EgError *error) {
    return db_find(db, "run", SELECT_RUNS "WHERE r.id = ?1", id, error);
}

json_t *store_run_list(Db *db, Page page, EgError *error) {
    return db_page(db, SELECT_RUNS "WHERE r.id < ?1 ORDER BY r.id DESC LIMIT ?2",
                   DB_ARGS(DB_NEWEST_FIRST(page)), page, "id", error);
}

bool store_run_start(Db *db, int64_t id, EgError *error) {
    return db_run(db,
                  "UPDATE runs SET version = ?2, "
                  "dataset_hash = (SELECT hash FROM datasets WHERE id = dataset_id) WHERE id = ?1",
                  DB_ARGS(db_int(id), db_text(EG_VERSION)), error);
}

bool store_run_add_epoch(Db *db, int64_t id, int64_t epoch, const json_t *points,
                         const json_t *best, EgError *error) {
    return db_run(db,
                  "INSERT INTO metric_points SELECT ?1, key, ?2, value FROM json_each(?3) "
                  "WHERE value IS NOT NULL",
                  DB_ARGS(db_int(id), db_int(epoch), db_json(points)), error) &&
           db_run(db, "UPDATE runs SET epoch = ?2 WHERE id = ?1",
                  DB_ARGS(db_int(id), db_int(epoch)), error) &&
           (!best || db_run(db,
                            "UPDATE runs SET best_epoch = ?2, metrics = ?3, parameters = (SELECT "
                            "json_extract(summary, '$.parameters') "
                            "FROM checkpoints WHERE run_id = ?1 AND kind = 'best') WHERE id = ?1",
                            DB_ARGS(db_int(id), db_int(epoch), db_json(best)), error));
}

bool store_run_finish(Db *db, int64_t id, const json_t *metrics, const json_t *baselines,
                      EgError *error) {
    return db_run(db, "UPDATE runs SET metrics = ?2, baselines = ?3 WHERE id = ?1",
                  DB_ARGS(db_int(id), db_json(metrics), db_json(baselines)), error);
}

json_t *store_run_series(Db *db, int64_t id, EgError *error) {
    return db_rows(db,
                   "SELECT name, json_group_array(epoch) AS 'epochs:json', "
                   "json_group_array(value) AS 'values:json' FROM metric_points WHERE run_id = ?1 "
                   "GROUP BY name",
                   DB_ARGS(db_int(id)), error);
}
