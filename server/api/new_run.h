/* From the body of a new run to a queued one. Single runs, sweeps and reruns all go this way. */
#ifndef SERVER_API_NEW_RUN_H
#define SERVER_API_NEW_RUN_H

#include "core/model/model.h"
#include "server/http/request.h"

/* What the runs of one request have in common. */
typedef struct {
    json_t *dataset;
    EgModel *start;                                  /* or NULL */
    int64_t start_checkpoint_id, sweep_id, rerun_of; /* or 0 */
} RunOrigin;

/* Reads "dataset_id" and "start_from". Free the origin after a failure too. */
bool run_origin_load(Db *db, const json_t *body, RunOrigin *origin, EgError *error);
void run_origin_free(RunOrigin *origin);

/* The one that is named, else that of the model it starts from, else the default for the data. */
const EgArchitecture *new_run_architecture(const RunOrigin *origin, const json_t *body,
                                           EgError *error);

/* Checks that the run can be trained, and fills in the body's architecture and hyperparameters. */
bool new_run_settle(const Request *request, const RunOrigin *origin, json_t *body, EgError *error);

/* Stores a settled run with its job. Returns {id, job_id}. */
json_t *new_run_queue(Request *request, const RunOrigin *origin, const json_t *body,
                      EgError *error);

#endif
