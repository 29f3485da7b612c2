#include "server/store/connection.h"

#include "core/base/memory.h"
#include "server/store/migrate.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

/* Enough for a crowd of clients, since opening one costs several predictions. */
enum { MAX_IDLE_CONNECTIONS = 128, BUSY_MILLISECONDS = 30000 };

static bool means_no_room(int cause) {
    return cause == ENOSPC || cause == EDQUOT || cause == EFBIG;
}

bool sqlite_fail(sqlite3 *sqlite, EgError *error) {
    /* SQLite keeps no errno from a failed commit, but the thread still has it. */
    bool no_room = means_no_room(errno) || means_no_room(sqlite3_system_errno(sqlite));
    int code = sqlite3_errcode(sqlite) & 0xff;
    const char *message = sqlite3_errmsg(sqlite);
    if (code == SQLITE_FULL || ((code == SQLITE_IOERR || code == SQLITE_CANTOPEN) && no_room))
        return eg_fail(error, EG_NO_SPACE,
                       "the database's disk is full and nothing was stored; free some space and "
                       "try again");
    EgStatus status = code == SQLITE_CONSTRAINT ? EG_CONFLICT
                      : code == SQLITE_NOMEM    ? EG_NO_MEMORY
                      : code == SQLITE_TOOBIG   ? EG_TOO_LARGE
                                                : EG_INTERNAL;
    return eg_fail(error, status, "the database reports: %s", message);
}

bool sqlite_execute(sqlite3 *sqlite, const char *sql, EgError *error) {
    return sqlite3_exec(sqlite, sql, NULL, NULL, NULL) == SQLITE_OK || sqlite_fail(sqlite, error);
}

void db_disconnect(Db *db) {
    if (!db)
        return;
    for (size_t i = 0; i < CACHED_STATEMENTS; i++)
        sqlite3_finalize(db->statements[i]);
    sqlite3_close(db->sqlite);
    free(db);
}

Db *db_connect(const char *path, EgError *error) {
    Db *db = eg_alloc(1, sizeof *db, error);
    if (!db)
        return NULL;
    int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX;
    bool ok = (sqlite3_open_v2(path, &db->sqlite, flags, NULL) == SQLITE_OK &&
               sqlite3_busy_timeout(db->sqlite, BUSY_MILLISECONDS) == SQLITE_OK) ||
              sqlite_fail(db->sqlite, error);
    if (ok &&
        sqlite_execute(db->sqlite,
                       "PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL;"
                       "PRAGMA journal_size_limit = 67108864;"
                       "PRAGMA cache_size = -256" /* KiB; any write empties the others' caches */,
                       error))
        return db;
    db_disconnect(db);
    return NULL;
}

Db *db_acquire(Store *store, EgError *error) {
    pthread_mutex_lock(&store->pool_lock);
    Db *db = store->idle;
    if (db) {
        store->idle = db->next_idle;
        store->idle_count--;
    }
    pthread_mutex_unlock(&store->pool_lock);
    if (!db && (db = db_connect(store->path, error)))
        db->store = store;
    return db;
}

void db_release(Db *db) {
    if (!db)
        return;
    db_rollback(db);
    Store *store = db->store;
    pthread_mutex_lock(&store->pool_lock);
    bool keep = store->idle_count < MAX_IDLE_CONNECTIONS && sqlite3_get_autocommit(db->sqlite);
    if (keep) {
        db->next_idle = store->idle;
        store->idle = db;
        store->idle_count++;
    }
    pthread_mutex_unlock(&store->pool_lock);
    if (!keep)
        db_disconnect(db);
}

bool db_begin_read(Db *db, EgError *error) {
    return !sqlite3_get_autocommit(db->sqlite) || db_run(db, "BEGIN", DB_NO_ARGS, error);
}

bool db_begin_write(Db *db, EgError *error) {
    if (db->writing)
        return !sqlite3_get_autocommit(db->sqlite) ||
               eg_fail(error, EG_INTERNAL, "the database rolled the transaction back");
    db_rollback(db); /* a snapshot cannot become a writer once another has written */
    pthread_mutex_lock(&db->store->write_lock);
    db->writing = true;
    if (sqlite_execute(db->sqlite, "BEGIN IMMEDIATE", error))
        return true;
    db_rollback(db);
    return false;
}

bool db_is_writing(const Db *db) {
    return db->writing;
}

bool db_commit(Db *db, EgError *error) {
    bool ok = !db->writing || db_run(db, "COMMIT", DB_NO_ARGS, error);
    if (db->writing)
        db->store->commits++;
    db_rollback(db);
    return ok;
}

uint64_t db_revision(const Db *db) {
    return db->store->commits + 1;
}

void db_rollback(Db *db) {
    EgError ignored;
    if (!sqlite3_get_autocommit(db->sqlite))
        db_run(db, "ROLLBACK", DB_NO_ARGS, &ignored); /* else db_release disconnects */
    if (db->writing)
        pthread_mutex_unlock(&db->store->write_lock);
    db->writing = false;
}

static bool lock_file(Store *store, const char *path, StoreRole role, bool *alone, EgError *error) {
    store->lock_file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0640);
    if (store->lock_file < 0)
        return eg_fail(error, EG_INVALID, "%s", strerror(errno));
    *alone = flock(store->lock_file, LOCK_EX | LOCK_NB) == 0;
    if (!*alone && (role == STORE_OWNER || errno != EWOULDBLOCK))
        return eg_fail(error, EG_CONFLICT, "%s",
                       errno == EWOULDBLOCK ? "another equigrain daemon is using it"
                                            : strerror(errno));
    store->path = realpath(path, NULL); /* absolute, so never taken for a URI or ":memory:" */
    return store->path || eg_fail(error, EG_INVALID, "%s", strerror(errno));
}

Store *store_open(const char *path, StoreRole role, EgError *error) {
    Store *store = eg_alloc(1, sizeof *store, error);
    if (!store)
        return NULL;
    store->write_lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    store->pool_lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    store->queue_lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    bool alone = false;
    Db *db = lock_file(store, path, role, &alone, error) ? db_acquire(store, error) : NULL;
    bool ok = db && (alone ? migrate(db, error) : migrate_check_current(db, error));
    db_release(db);
    if (ok)
        return store;
    eg_error_prefix(error, "cannot use %s: ", path);
    store_close(store);
    return NULL;
}

void store_close(Store *store) {
    if (!store)
        return;
    while (store->idle) {
        Db *db = store->idle;
        store->idle = db->next_idle;
        db_disconnect(db);
    }
    if (store->lock_file >= 0)
        close(store->lock_file);
    free(store->path);
    free(store);
}
