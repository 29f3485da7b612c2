/* Experiments: named groups of runs. No two have the same name. */
#ifndef SERVER_STORE_EXPERIMENTS_H
#define SERVER_STORE_EXPERIMENTS_H

#include "server/store/db.h"

/* Returns the id, or 0. `notes` may be NULL. */
int64_t store_experiment_add(Db *db, const char *name, const char *notes, EgError *error);

/* What is NULL stays as it is. */
bool store_experiment_change(Db *db, int64_t id, const char *name, const char *notes,
                             EgError *error);

/* Refused while it has runs. */
bool store_experiment_delete(Db *db, int64_t id, EgError *error);

bool store_experiment_check(Db *db, int64_t id, EgError *error); /* that it exists */
json_t *store_experiment_get(Db *db, int64_t id, EgError *error);
json_t *store_experiment_list(Db *db, Page page, const char *name, EgError *error);

#endif
