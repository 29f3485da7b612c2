/* Pruning campaigns. A campaign's status is its job's. A stage is begun with what it removes, gains
 * epochs, and is finished with its checkpoint; only the last can be unfinished. Stage 0 is the
 * run's network. Storing any of these steps a second time changes nothing. */
#ifndef SERVER_STORE_CAMPAIGNS_H
#define SERVER_STORE_CAMPAIGNS_H

#include "server/store/db.h"

typedef struct {
    const char *name, *criterion;
    int64_t run_id, job_id;
    double tolerance;
    int64_t max_stages; /* 0 for no limit */
    const json_t *hyperparameters;
} NewCampaign;

/* Returns the id, or 0. */
int64_t store_campaign_add(Db *db, const NewCampaign *campaign, EgError *error);

json_t *store_campaign_get(Db *db, int64_t id, EgError *error); /* with its finished stages */
json_t *store_campaign_list(Db *db, Page page, int64_t run_id, EgError *error); /* 0 for all */

/* Rows of {stage, epochs, train_nrmse, validation_nrmse}. */
json_t *store_campaign_history(Db *db, int64_t id, EgError *error);

/* Appends to a worker's attachment, as one blob, the checkpoint that the unfinished stage goes on
 * from. It is empty if no epoch of that stage is stored. */
bool store_campaign_attach_resume(Db *db, int64_t id, EgBytes *attachment, EgError *error);

bool store_campaign_finish(Db *db, int64_t id, const char *stop_reason, const json_t *test,
                           EgError *error);

typedef struct {
    int64_t campaign_id, index;
} StageKey;

/* `pruning` is {removed, scores}. */
bool store_stage_begin(Db *db, StageKey stage, const json_t *pruning, EgError *error);

/* `figures` is {epoch, train_nrmse, validation_nrmse}. */
bool store_stage_add_epoch(Db *db, StageKey stage, const json_t *figures, EgReader resume,
                           EgError *error);

/* `outcome` holds the stage's other fields; it is selected if `within_tolerance` is among them and
 * true. Stage 0 takes the run's best checkpoint in place of `checkpoint`. */
bool store_stage_finish(Db *db, StageKey stage, const json_t *outcome, EgReader checkpoint,
                        EgError *error);

#endif
