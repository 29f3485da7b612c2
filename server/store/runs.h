/* Training runs. A run's status is its job's. Its row holds the summary; the metrics of each epoch
 * are apart, so that lists never read them. */
#ifndef SERVER_STORE_RUNS_H
#define SERVER_STORE_RUNS_H

#include "server/store/db.h"

typedef struct {
    const char *name, *architecture;
    int64_t dataset_id, job_id, seed;
    int64_t start_checkpoint_id, sweep_id, rerun_of; /* or 0 */
    const json_t *hyperparameters;
} NewRun;

/* Returns the id, or 0. */
int64_t store_run_add(Db *db, const NewRun *run, EgError *error);

/* Sets those of "name", "notes", "tags" and "experiment_id" that `labels` has. */
bool store_run_label(Db *db, int64_t id, const json_t *labels, EgError *error);

bool store_run_check(Db *db, int64_t id, EgError *error); /* that it exists */
json_t *store_run_get(Db *db, int64_t id, EgError *error);

/* Appends the runs `ids` [count] as JSON text with commas between, which is several times quicker
 * than to get each and write that. */
bool store_runs_write(Db *db, const int64_t *ids, size_t count, EgBytes *text, EgError *error);

json_t *store_run_tags(Db *db, EgError *error); /* rows of {name, runs} */

/* Notes the dataset's hash and the program's version. */
bool store_run_start(Db *db, int64_t id, EgError *error);

/* `points` is {name: value}. `best` is NULL, or {epoch, metrics} of a new best, whose
 * checkpoint is stored first. */
bool store_run_add_epoch(Db *db, int64_t id, int64_t epoch, json_t *points, const json_t *best,
                         EgError *error);
bool store_run_finish(Db *db, int64_t id, const json_t *metrics, const json_t *baselines,
                      EgError *error);

#endif
