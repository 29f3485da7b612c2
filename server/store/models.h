/* The registry. A model is a name with numbered versions, each a checkpoint, and with aliases that
 * point at versions. A version never changes its checkpoint, and its number is never used again. */
#ifndef SERVER_STORE_MODELS_H
#define SERVER_STORE_MODELS_H

#include "server/store/db.h"

#define LATEST_ALIAS "latest" /* not stored: it is always the highest version */

/* These two return the id of the model that has the name, and that version too; or 0. */
int64_t store_model_find(Db *db, const char *name, EgError *error);
int64_t store_model_find_with_version(Db *db, const char *name, int64_t version, EgError *error);

json_t *store_model_get(Db *db, int64_t id, EgError *error);
json_t *store_model_list(Db *db, Page page, EgError *error);
bool store_model_set_notes(Db *db, int64_t id, const char *notes, EgError *error);

/* Adds the model too if it is new. Returns the version's number, or 0. `notes` may be NULL. */
int64_t store_model_version_add(Db *db, const char *name, int64_t checkpoint_id, const char *notes,
                                EgError *error);
json_t *store_model_version_get(Db *db, int64_t id, int64_t version, EgError *error);
json_t *store_model_version_list(Db *db, int64_t id, Page page, EgError *error);
bool store_model_version_set_notes(Db *db, int64_t id, int64_t version, const char *notes,
                                   EgError *error);

bool store_model_alias_set(Db *db, int64_t id, const char *alias, int64_t version, EgError *error);

/* The checkpoint that name@label stands for, or 0. The label is a number or an alias. */
int64_t store_model_resolve(Db *db, const char *name, const char *label, EgError *error);

#endif
