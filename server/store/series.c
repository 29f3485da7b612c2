#include "server/store/series.h"

#include "core/model/hyperparameters.h"

bool store_series_add(Db *db, int64_t run_id, int64_t epoch, json_t *points, EgError *error) {
    const char *name;
    json_t *value;
    json_object_foreach(points, name, value) {
        if (json_is_number(value) &&
            !db_run(db, "INSERT INTO metric_points VALUES (?1, ?2, ?3, ?4)",
                    DB_ARGS(db_int(run_id), db_text(name), db_int(epoch),
                            db_real(json_number_value(value))),
                    error))
            return false;
    }
    return true;
}

static bool holds(const json_t *array, const json_t *value) {
    for (size_t i = 0; i < json_array_size(array); i++)
        if (json_equal(json_array_get(array, i), value))
            return true;
    return false;
}

static bool check_known(const json_t *names, const json_t *name, EgError *error) {
    if (json_array_size(names) == 0 || holds(names, name))
        return true;
    eg_error_set(error, EG_INVALID, "name: received \"%.80s\"; the run's series are",
                 json_string_value(name));
    for (size_t i = 0; i < json_array_size(names); i++)
        eg_error_list(error, i, json_string_value(json_array_get(names, i)));
    return false;
}

json_t *store_series_names(Db *db, int64_t run_id, const json_t *wanted, EgError *error) {
    if (!db_exists(db, "run", "SELECT id FROM runs WHERE id = ?1", run_id, error))
        return NULL;
    /* This seeks from name to name, where DISTINCT would read every point. */
    json_t *names = db_column(
        db,
        "WITH RECURSIVE names (name) AS (SELECT min(name) FROM metric_points WHERE run_id = ?1 "
        "UNION ALL SELECT (SELECT min(p.name) FROM metric_points AS p WHERE run_id = ?1 "
        "AND p.name > names.name) FROM names WHERE name IS NOT NULL) "
        "SELECT name FROM names WHERE name IS NOT NULL",
        DB_ARGS(db_int(run_id)), error);
    bool ok = names != NULL;
    for (size_t i = 0; ok && i < json_array_size(wanted); i++)
        ok = check_known(names, json_array_get(wanted, i), error);
    for (size_t i = json_array_size(names); wanted && i-- > 0;)
        if (!holds(wanted, json_array_get(names, i)))
            json_array_remove(names, i);
    return js_keep_if(ok, names);
}

static bool append_point(int64_t epoch, double value, void *points, EgError *error) {
    eg_put_bytes(points, &(SeriesPoint){epoch, value}, sizeof(SeriesPoint));
    return eg_bytes_check(points, error);
}

bool store_series_read(Db *db, int64_t run_id, const char *name, int64_t after, Series *series,
                       EgError *error) {
    EgBytes points = {0};
    bool ok = db_each_pair(db,
                           "SELECT epoch, value FROM metric_points "
                           "WHERE run_id = ?1 AND name = ?2 AND epoch > ?3 ORDER BY epoch",
                           DB_ARGS(db_int(run_id), db_text(name), db_int(after)), append_point,
                           &points, error);
    if (!ok)
        eg_bytes_free(&points);
    *series = (Series){(void *)points.data, points.size / sizeof(SeriesPoint)};
    return ok;
}
