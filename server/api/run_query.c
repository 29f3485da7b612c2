#include "server/api/run_query.h"

#include "core/base/memory.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <nettle/base16.h>
#include <string.h>

#define NEWEST_FIRST "-id"
#define SPACES " \t\r\n"

typedef struct {
    EgBytes conditions; /* RunCondition after RunCondition */
    json_t *kept;       /* an array of what they point into */
} Conditions;

static bool add(Conditions *list, const RunCondition *condition, EgError *error) {
    eg_put_bytes(&list->conditions, condition, sizeof *condition);
    return eg_bytes_check(&list->conditions, error);
}

/* Steals `part`, a string. */
static bool add_contains(Conditions *list, const RunField *field, json_t *part, EgError *error) {
    return js_append(list->kept, part, error) &&
           add(list, &(RunCondition){*field, RUN_CONTAINS, {NAN, json_string_value(part)}, NULL},
               error);
}

static bool add_words(Conditions *list, const char *text, EgError *error) {
    char *lowered = eg_duplicate(text, strlen(text) + 1, 1, error), *rest = NULL;
    if (!lowered)
        return false;
    for (char *c = lowered; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    bool ok = true;
    for (char *word = strtok_r(lowered, SPACES, &rest); ok && word;
         word = strtok_r(NULL, SPACES, &rest))
        ok = add_contains(list, &RUN_FIELD_WORDS, json_string(word), error);
    free(lowered);
    return ok;
}

/* The parameters that are named after a field, and give its id or its allowed texts. */
static bool add_shorthands(Conditions *list, const json_t *params, EgError *error) {
    static const char *const names[] = {"status", "architecture", "dataset_id", "experiment_id",
                                        "sweep_id"};
    for (size_t i = 0; i < EG_COUNT(names); i++) {
        const json_t *given = json_object_get(params, names[i]);
        RunCondition condition = {.relations = RUN_EQUAL,
                                  .value.number = json_number_value(given),
                                  .choices = json_is_array(given) ? given : NULL};
        if (given && !(run_field_find(names[i], strlen(names[i]), &condition.field, error) &&
                       add(list, &condition, error)))
            return false;
    }
    return true;
}

/* NaN if the text is no finite number. */
static double number_in(const char *text) {
    if (strcmp(text, "true") == 0 || strcmp(text, "false") == 0)
        return *text == 't';
    char *end;
    double number = strtod(text, &end);
    return end > text && !end[strspn(end, SPACES)] && isfinite(number) ? number : NAN;
}

static bool add_filter(Conditions *list, const char *filter, EgError *error) {
    static const struct {
        const char *sign;
        unsigned relations;
    } operators[] = {{"<=", RUN_BELOW | RUN_EQUAL},
                     {">=", RUN_ABOVE | RUN_EQUAL},
                     {"!=", RUN_BELOW | RUN_ABOVE},
                     {"==", RUN_EQUAL},
                     {"<", RUN_BELOW},
                     {">", RUN_ABOVE},
                     {"=", RUN_EQUAL}};
    size_t length = strcspn(filter, "<>!=" SPACES), i = 0;
    const char *sign = filter + length + strspn(filter + length, SPACES);
    while (i < EG_COUNT(operators) &&
           strncmp(sign, operators[i].sign, strlen(operators[i].sign)) != 0)
        i++;
    if (i == EG_COUNT(operators))
        return eg_fail(error, EG_INVALID,
                       "received \"%.100s\"; expected a field, one of = != < <= > >=, and a value, "
                       "as in metrics.test.nrmse<0.01",
                       filter);
    const char *value = sign + strlen(operators[i].sign);
    value += strspn(value, SPACES);
    RunCondition condition = {.relations = operators[i].relations,
                              .value = {number_in(value), value}};
    if (!run_field_find(filter, length, &condition.field, error))
        return false;
    if (condition.field.numeric && isnan(condition.value.number))
        return eg_fail(error, EG_INVALID,
                       "received \"%.100s\" for %s; expected a number, true or false", value,
                       condition.field.name);
    return add(list, &condition, error);
}

static bool read_conditions(const json_t *params, Conditions *list, EgError *error) {
    const json_t *tags = json_object_get(params, "tag");
    const json_t *filters = json_object_get(params, "filter");
    bool ok = add_shorthands(list, params, error);
    for (size_t i = 0; ok && i < json_array_size(tags); i++)
        ok = add_contains(list, &RUN_FIELD_TAGS,
                          json_sprintf(",%s,", json_string_value(json_array_get(tags, i))), error);
    for (size_t i = 0; ok && i < json_array_size(filters); i++) {
        ok = add_filter(list, json_string_value(json_array_get(filters, i)), error);
        if (!ok)
            eg_error_prefix(error, "filter[%zu]: ", i);
    }
    return ok && (!js_has(params, "q") || add_words(list, js_text(params, "q"), error));
}

static bool read_sort(const char *sort, RunSearch *search, EgError *error) {
    search->descending = *sort == '-';
    sort += search->descending;
    if (run_field_find(sort, strlen(sort), &search->sort, error))
        return true;
    eg_error_prefix(error, "sort: ");
    return false;
}

/* ---- A cursor is the JSON [sort, value, id] in hexadecimal. In the usual order it is the id, as
 * in other lists. */

static json_t *decode_cursor(const char *cursor) {
    size_t length = strlen(cursor), size;
    if (length <= 15 && strspn(cursor, "0123456789") == length) {
        json_int_t id = strtoll(cursor, NULL, 10);
        return json_pack("[sII]", NEWEST_FIRST, id, id);
    }
    struct base16_decode_ctx context;
    base16_decode_init(&context);
    uint8_t *text = malloc(BASE16_DECODE_LENGTH(length));
    json_t *position = text && base16_decode_update(&context, &size, text, length, cursor) &&
                               base16_decode_final(&context)
                           ? json_loadb((const char *)text, size, 0, NULL)
                           : NULL;
    free(text);
    return position;
}

static bool read_cursor(const json_t *params, json_t *kept, RunPosition *after, EgError *error) {
    const char *cursor = js_text(params, "cursor"), *sort;
    if (!cursor)
        return true;
    json_t *position = decode_cursor(cursor), *value;
    json_int_t id;
    if (position && !js_append(kept, position, error))
        return false;
    if (!position || json_unpack(position, "[soI!]", &sort, &value, &id) != 0 || id < 1)
        return eg_fail(error, EG_INVALID,
                       "cursor: received \"%.40s\"; expected the `next` of the page before",
                       cursor);
    if (!js_text_is(params, "sort", sort))
        return eg_fail(
            error, EG_INVALID,
            "cursor: it belongs to sort=%.100s; keep that order, or leave the cursor out", sort);
    *after = (RunPosition){
        {json_is_number(value) ? json_number_value(value) : NAN, json_string_value(value)}, id};
    return true;
}

bool run_query_put_cursor(const Request *request, const RunMatches *matches, EgBytes *text,
                          EgError *error) {
    if (!matches->last_value) {
        eg_put_format(text, "null");
        return true;
    }
    int64_t id = matches->ids[matches->count - 1];
    if (js_text_is(request->params, "sort", NEWEST_FIRST)) {
        eg_put_format(text, "\"%" PRId64 "\"", id);
        return true;
    }
    EgBytes plain = {0};
    json_t *position = js_pack(error, "[sOI]", js_text(request->params, "sort"),
                               matches->last_value, (json_int_t)id);
    bool ok = position && js_dump(position, &plain, error);
    eg_put_format(text, "\"");
    unsigned char *digits = eg_bytes_extend(text, BASE16_ENCODE_LENGTH(plain.size));
    if (ok && digits)
        base16_encode_update((char *)digits, plain.size, plain.data);
    eg_put_format(text, "\"");
    json_decref(position);
    eg_bytes_free(&plain);
    return ok;
}

bool run_query_search(Request *request, size_t limit, RunMatches *matches, EgError *error) {
    Conditions list = {.kept = js_pack(error, "[]")};
    RunSearch search = {.limit = limit};
    bool ok = list.kept && read_conditions(request->params, &list, error) &&
              read_sort(js_text(request->params, "sort"), &search, error) &&
              read_cursor(request->params, list.kept, &search.after, error);
    search.conditions = (const void *)list.conditions.data;
    search.condition_count = list.conditions.size / sizeof *search.conditions;
    ok = ok && store_run_search(request->db, request->app->run_index, &search, matches, error);
    eg_bytes_free(&list.conditions);
    json_decref(list.kept);
    return ok;
}
