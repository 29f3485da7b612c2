#include "server/store/run_index.h"

#include "core/base/memory.h"

#include <math.h>
#include <pthread.h>
#include <string.h>

typedef struct Column {
    struct Column *next;
    RunField field;
    int64_t revision;
    RunValue *values; /* [capacity] by run id; it owns their text */
    size_t capacity;
} Column;

struct RunIndex {
    pthread_mutex_t lock;
    Column *columns;
    Db *db; /* this and the next two are the snapshot of whoever holds the lock */
    int64_t revision;
    size_t id_end;
};

static const RunValue ABSENT = {NAN, NULL};

static void empty(Column *column) {
    for (size_t id = 0; id < column->capacity; id++)
        free((char *)column->values[id].text);
    free(column->values);
    column->values = NULL;
    column->capacity = 0;
    column->revision = 0;
}

RunIndex *run_index_create(EgError *error) {
    RunIndex *index = eg_alloc(1, sizeof *index, error);
    if (index)
        index->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    return index;
}

void run_index_free(RunIndex *index) {
    while (index && index->columns) {
        Column *column = index->columns;
        index->columns = column->next;
        empty(column);
        free(column);
    }
    free(index);
}

/* A snapshot begins with its first read. Making that read under the lock keeps columns from being
 * ahead of it. */
bool run_index_open(RunIndex *index, Db *db, size_t *id_end, EgError *error) {
    if (db_is_writing(db))
        return eg_fail(error, EG_INTERNAL, "the run index cannot show uncommitted changes");
    pthread_mutex_lock(&index->lock);
    json_t *state = db_begin_read(db, error) ? store_run_revision(db, error) : NULL;
    if (!state) {
        run_index_close(index);
        return false;
    }
    index->db = db;
    index->revision = js_int(state, "revision");
    *id_end = index->id_end = js_size(state, "last_id") + 1;
    json_decref(state);
    return true;
}

void run_index_close(RunIndex *index) {
    index->db = NULL;
    pthread_mutex_unlock(&index->lock);
}

static bool reserve(Column *column, size_t count, EgError *error) {
    if (count <= column->capacity)
        return true;
    size_t capacity = count + count / 4;
    RunValue *values = eg_alloc(capacity, sizeof *values, error);
    if (!values)
        return false;
    for (size_t id = 0; id < capacity; id++)
        values[id] = id < column->capacity ? column->values[id] : ABSENT;
    free(column->values);
    column->values = values;
    column->capacity = capacity;
    return true;
}

static bool assign(RunValue *value, const json_t *json, EgError *error) {
    free((char *)value->text);
    *value = ABSENT;
    if (json_is_array(json))
        json = json_array_get(json, 0);
    if (json_is_number(json))
        value->number = json_number_value(json);
    else if (json_is_boolean(json))
        value->number = json_is_true(json);
    else if (json_is_string(json) && !(value->text = strdup(json_string_value(json))))
        return eg_fail(error, EG_NO_MEMORY, "out of memory for the run index");
    return true;
}

static bool catch_up(const RunIndex *index, Column *column, EgError *error) {
    if (column->revision > index->revision)
        empty(column);
    if (!reserve(column, index->id_end, error))
        return false;
    if (column->revision == index->revision)
        return true;
    json_t *changes = store_run_field_changes(index->db, &column->field, column->revision, error);
    bool ok = changes != NULL;
    for (size_t i = 0; ok && i < json_array_size(changes); i++) {
        const json_t *change = json_array_get(changes, i);
        size_t id = js_size(change, "id");
        ok = id < column->capacity
                 ? assign(&column->values[id], json_object_get(change, "value"), error)
                 : eg_fail(error, EG_INTERNAL, "the run index has no place for run %zu", id);
    }
    json_decref(changes);
    if (ok)
        column->revision = index->revision;
    else
        empty(column);
    return ok;
}

const RunValue *run_index_column(RunIndex *index, const RunField *field, EgError *error) {
    Column *column = index->columns;
    while (column && strcmp(column->field.name, field->name) != 0)
        column = column->next;
    if (!column) {
        column = eg_alloc(1, sizeof *column, error);
        if (!column)
            return NULL;
        *column = (Column){.next = index->columns, .field = *field};
        index->columns = column;
    }
    return catch_up(index, column, error) ? column->values : NULL;
}
