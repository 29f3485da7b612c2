/* The search index of runs: in memory, one column of values for each field that has been asked for.
 *
 * A B-tree serves one filter or one order, and has to visit rows for the others. A pass over
 * columns takes nanoseconds a run for any mix of them.
 *
 * Triggers number every change to a run in the table `run_changes`. A column knows the revision
 * that it shows, and reads only the later changes. So between run_index_open and run_index_close,
 * every column shows exactly the connection's snapshot. */
#ifndef SERVER_STORE_RUN_INDEX_H
#define SERVER_STORE_RUN_INDEX_H

#include "server/store/run_fields.h"

typedef struct RunIndex RunIndex;

typedef struct {
    double number;    /* NaN for text, and where the run lacks the field */
    const char *text; /* or NULL */
} RunValue;

RunIndex *run_index_create(EgError *error);
void run_index_free(RunIndex *index);

/* Takes the index for one thread, whose `db` is reading a snapshot. All ids are below `id_end`. */
bool run_index_open(RunIndex *index, Db *db, size_t *id_end, EgError *error);
void run_index_close(RunIndex *index);

/* [id_end] values by run id, good until the index is closed. */
const RunValue *run_index_column(RunIndex *index, const RunField *field, EgError *error);

#endif
