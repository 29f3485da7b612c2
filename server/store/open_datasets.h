/* Datasets that users fill. Their samples stand at positions 0, 1, 2 ... with no gap; a sample is
 * never changed or removed, but its split may change until the dataset is sealed. */
#ifndef SERVER_STORE_OPEN_DATASETS_H
#define SERVER_STORE_OPEN_DATASETS_H

#include "server/store/db.h"

/* `upload` is valid by the schema DatasetUpload. Its conventions become the dataset's settings.
 * Returns the id, or 0. */
int64_t store_open_dataset_add(Db *db, const json_t *upload, EgError *error);

/* Like store_dataset_get, but refuses one that is sealed or generated. */
json_t *store_dataset_get_open(Db *db, int64_t id, EgError *error);

/* An array of {position, split} in order of position, for a dataset of any kind. */
json_t *store_sample_splits(Db *db, int64_t dataset_id, EgError *error);

bool store_sample_set_split(Db *db, int64_t dataset_id, int64_t position, const char *split,
                            EgError *error);

/* Refuses to seal a dataset that is empty, or has a sample with no split. */
bool store_open_dataset_seal(Db *db, int64_t id, EgError *error);

#endif
