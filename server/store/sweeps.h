/* Sweeps. A sweep keeps only how its runs were chosen; its state is worked out from theirs. */
#ifndef SERVER_STORE_SWEEPS_H
#define SERVER_STORE_SWEEPS_H

#include "server/store/db.h"

typedef struct {
    const char *name, *method;
    int64_t seed;
    const json_t *space;
} NewSweep;

/* Returns the id, or 0. */
int64_t store_sweep_add(Db *db, const NewSweep *sweep, EgError *error);

json_t *store_sweep_get(Db *db, int64_t id, EgError *error);
json_t *store_sweep_list(Db *db, Page page, EgError *error);

/* Refused if none of its runs is queued or running. */
bool store_sweep_cancel(Db *db, int64_t id, EgError *error);

/* Refused while it has runs. */
bool store_sweep_delete(Db *db, int64_t id, EgError *error);

#endif
