/* The replies to requests that carried an Idempotency-Key, kept for a week. */
#ifndef SERVER_STORE_IDEMPOTENCY_H
#define SERVER_STORE_IDEMPOTENCY_H

#include "server/store/db.h"

/* {fingerprint, status, reply}, or JSON null. */
json_t *store_idempotency_find(Db *db, const char *key, EgError *error);

bool store_idempotency_add(Db *db, const char *key, const char *fingerprint, unsigned status,
                           const EgBytes *reply, EgError *error);

#endif
