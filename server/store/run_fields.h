/* The fields that runs are searched and sorted by, named by their path in a run's JSON. */
#ifndef SERVER_STORE_RUN_FIELDS_H
#define SERVER_STORE_RUN_FIELDS_H

#include "server/store/db.h"

enum { RUN_FIELD_NAME_SIZE = 96 };

typedef struct {
    char name[RUN_FIELD_NAME_SIZE];
    const char *sql;
    bool numeric; /* none of its values is text; true and false count as 1 and 0 */
} RunField;

extern const RunField RUN_FIELD_ID;
extern const RunField RUN_FIELD_TAGS;  /* ",first,second," */
extern const RunField RUN_FIELD_WORDS; /* name, architecture, tags and notes, with A to Z lowered */

/* `name` has `length` bytes. An unknown one is refused with a list of those that would do. */
bool run_field_find(const char *name, size_t length, RunField *field, EgError *error);

/* {revision, last_id}: the number of the last change to any run, and the highest id there was. */
json_t *store_run_revision(Db *db, EgError *error);

/* Rows of {id, value} for the runs that changed after `revision`. The value is null for a run that
 * lacks the field or was deleted, and may come as the first item of an array. */
json_t *store_run_field_changes(Db *db, const RunField *field, int64_t revision, EgError *error);

#endif
