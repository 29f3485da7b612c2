/* Evaluations of a checkpoint on a split. An evaluation's status is its job's. Its samples arrive
 * in batches, and are shown once its figures are stored. */
#ifndef SERVER_STORE_EVALUATIONS_H
#define SERVER_STORE_EVALUATIONS_H

#include "server/store/db.h"

typedef struct {
    int64_t checkpoint_id, dataset_id, job_id;
    int64_t run_id;    /* or 0 */
    const char *split; /* or "all" */
} NewEvaluation;

/* Returns the id, or 0. A run has one evaluation of its own: adding it again finds the first. */
int64_t store_evaluation_add(Db *db, const NewEvaluation *evaluation, EgError *error);

json_t *store_evaluation_get(Db *db, int64_t id, EgError *error);
json_t *store_evaluation_of_run(Db *db, int64_t run_id, EgError *error);

/* An id of 0 stands for any. */
json_t *store_evaluation_list(Db *db, Page page, int64_t checkpoint_id, int64_t dataset_id,
                              EgError *error);

/* `figures` is an array, and `steps` holds a blob for each; see evaluated_sample.h. */
bool store_evaluation_add_samples(Db *db, int64_t id, const json_t *figures, EgReader steps,
                                  EgError *error);
bool store_evaluation_finish(Db *db, int64_t id, const json_t *figures, EgError *error);

/* With steps, a page of long histories ends early. */
json_t *store_evaluation_samples(Db *db, int64_t id, Page page, bool with_steps, EgError *error);

#endif
