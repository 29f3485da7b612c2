#include "server/store/idempotency.h"

json_t *store_idempotency_find(Db *db, const char *key, EgError *error) {
    return db_row(db, "SELECT fingerprint, status, reply FROM idempotency_keys WHERE key = ?1",
                  DB_ARGS(db_text(key)), error);
}

bool store_idempotency_add(Db *db, const char *key, const char *fingerprint, unsigned status,
                           const EgBytes *reply, EgError *error) {
    const char *text = reply->data ? (const char *)reply->data : "";
    return db_run(db, "DELETE FROM idempotency_keys WHERE created_at < date('now', '-7 days')",
                  DB_NO_ARGS, error) &&
           db_run(db,
                  "INSERT INTO idempotency_keys (key, fingerprint, status, reply) "
                  "VALUES (?1, ?2, ?3, ?4)",
                  DB_ARGS(db_text(key), db_text(fingerprint), db_int(status), db_text(text)),
                  error);
}
