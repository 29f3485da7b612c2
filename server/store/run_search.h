/* Finds runs by conditions on their fields, in order of one field.
 *
 * The order is total. Numbers come before text, and text goes by its bytes with A to Z taken as
 * a to z. Runs that lack the field come last in both directions. Ties go by id. So a page starts
 * after a position, whatever became of the run that was there. */
#ifndef SERVER_STORE_RUN_SEARCH_H
#define SERVER_STORE_RUN_SEARCH_H

#include "server/store/run_index.h"

typedef enum { RUN_BELOW = 1, RUN_EQUAL = 2, RUN_ABOVE = 4, RUN_CONTAINS = 8 } RunRelation;

/* A run's number is compared with `value.number` and its text with `value.text`. */
typedef struct {
    RunField field;
    unsigned relations; /* RUN_CONTAINS, or any of the others joined by | */
    RunValue value;
    const json_t *choices; /* instead of those two: an array of texts, one of which it equals */
} RunCondition;

typedef struct {
    RunValue value; /* of the field that is sorted by */
    int64_t id;
} RunPosition;

typedef struct {
    const RunCondition *conditions; /* [condition_count], which must all hold */
    size_t condition_count;
    RunField sort;
    bool descending;
    RunPosition after; /* its id is 0 for the first page */
    size_t limit;      /* above 0 */
} RunSearch;

typedef struct {
    int64_t *ids; /* [count] */
    size_t count;
    size_t total;       /* on all pages */
    json_t *last_value; /* the sorted field of the last run if more follow, else NULL */
} RunMatches;

/* Call it before anything else reads from the snapshot; otherwise it may be slow. */
bool store_run_search(Db *db, RunIndex *index, const RunSearch *search, RunMatches *matches,
                      EgError *error);
void run_matches_free(RunMatches *matches);

#endif
