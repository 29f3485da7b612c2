#include "server/store/backup.h"

#include "server/store/connection.h"
#include "server/store/migrate.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool check_integrity(Db *db, EgError *error) {
    json_t *row = db_row(db, "PRAGMA integrity_check(1)", DB_NO_ARGS, error);
    bool ok =
        row && (js_text_is(row, "integrity_check", "ok") ||
                eg_fail(error, EG_CORRUPT, "it is damaged: %s", js_text(row, "integrity_check")));
    json_decref(row);
    return ok;
}

/* One step reads one snapshot, which writers to a write-ahead log do not disturb. */
static bool copy_pages(Db *from, Db *to, EgError *error) {
    sqlite3_backup *backup = sqlite3_backup_init(to->sqlite, "main", from->sqlite, "main");
    if (!backup)
        return sqlite_fail(to->sqlite, error);
    int step = sqlite3_backup_step(backup, -1);
    if (sqlite3_backup_finish(backup) != SQLITE_OK)
        return sqlite_fail(to->sqlite, error);
    return step == SQLITE_DONE || eg_fail(error, EG_CONFLICT, "%s", sqlite3_errstr(step));
}

static bool copy_checked(const char *source, const char *draft, EgError *error) {
    Db *from = db_connect(source, error), *to = from ? db_connect(draft, error) : NULL;
    bool ok = to && migrate_check_readable(from, error) && copy_pages(from, to, error) &&
              sqlite_execute(to->sqlite, "PRAGMA journal_mode = DELETE", error) &&
              check_integrity(to, error);
    db_disconnect(to);
    db_disconnect(from);
    return ok;
}

static bool sync_folder_of(const char *path) {
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", path);
    int folder = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    bool ok = folder >= 0 && fsync(folder) == 0;
    if (folder >= 0)
        close(folder);
    return ok;
}

/* A write-ahead log left by another database would be played into the copy. */
static bool check_vacant(const char *destination, EgError *error) {
    char log[PATH_MAX];
    snprintf(log, sizeof log, "%s-wal", destination);
    const char *taken = access(destination, F_OK) == 0 ? destination
                        : access(log, F_OK) == 0       ? log
                                                       : NULL;
    return !taken || eg_fail(error, EG_CONFLICT, "%s exists; move it away first", taken);
}

bool store_copy(const char *source, const char *destination, EgError *error) {
    char from[PATH_MAX], draft[PATH_MAX];
    int file = -1;
    snprintf(draft, sizeof draft, "%s%s.partial-XXXXXX", destination[0] == '/' ? "" : "./",
             destination);
    bool ok =
        check_vacant(destination, error) &&
        ((realpath(source, from) && (file = mkstemp(draft)) >= 0) ||
         eg_fail(error, EG_INVALID, "%s", strerror(errno))) &&
        copy_checked(from, draft, error) &&
        ((fsync(file) == 0 && rename(draft, destination) == 0 && sync_folder_of(destination)) ||
         eg_fail(error, EG_INTERNAL, "%s", strerror(errno)));
    if (file >= 0) {
        close(file);
        unlink(draft);
    }
    if (!ok)
        eg_error_prefix(error, "cannot copy %s to %s: ", source, destination);
    return ok;
}
