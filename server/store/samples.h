/* The samples of datasets, numbered by position from 0. A position may hold, in place of a sample,
 * the reason why the solver found none. */
#ifndef SERVER_STORE_SAMPLES_H
#define SERVER_STORE_SAMPLES_H

#include "core/microstructure/sample.h"
#include "server/store/db.h"

/* These do nothing if the position is taken, so a worker may repeat itself. `split` may be NULL for
 * a sample of an open dataset. */
bool store_sample_add(Db *db, int64_t dataset_id, int64_t position, const char *split,
                      EgBehaviour behaviour, const EgSample *sample, EgError *error);
bool store_sample_add_failure(Db *db, int64_t dataset_id, int64_t position, const char *split,
                              const char *reason, EgError *error);

/* An array of the positions that hold a sample or a failure, and their number. */
json_t *store_sample_positions(Db *db, int64_t dataset_id, EgError *error);
bool store_sample_count_done(Db *db, int64_t dataset_id, int64_t *count, EgError *error);

/* Summaries, in order of position. `split` is NULL for all. */
json_t *store_sample_list(Db *db, int64_t dataset_id, const char *split, Page page, EgError *error);
json_t *store_sample_get(Db *db, int64_t dataset_id, int64_t position, EgError *error);
json_t *store_sample_failures(Db *db, int64_t dataset_id, Page page, EgError *error);

/* Appends the packed sample. */
bool store_sample_bytes(Db *db, int64_t dataset_id, int64_t position, EgBytes *packed,
                        EgError *error);
bool store_sample_load(Db *db, int64_t dataset_id, int64_t position, EgSample *sample,
                       EgError *error);

#endif
