#include "server/store/run_search.h"

#include "core/base/memory.h"

#include <math.h>
#include <string.h>
#include <strings.h>

/* ---- Order */

static bool is_absent(RunValue value) {
    return !value.text && isnan(value.number);
}

static int compare_texts(const char *a, const char *b) {
    int order = strcasecmp(a, b);
    return order ? order : strcmp(a, b);
}

static int compare_values(RunValue a, RunValue b) {
    if (a.text && b.text)
        return compare_texts(a.text, b.text);
    if (a.text || b.text)
        return a.text ? 1 : -1;
    return (a.number > b.number) - (a.number < b.number);
}

static int compare_positions(const RunPosition *a, const RunPosition *b, bool descending) {
    if (is_absent(a->value) != is_absent(b->value))
        return is_absent(a->value) ? 1 : -1;
    int order = compare_values(a->value, b->value);
    if (order == 0)
        order = (a->id > b->id) - (a->id < b->id);
    return descending ? -order : order;
}

static int ascending_order(const void *a, const void *b) {
    return compare_positions(a, b, false);
}

static int descending_order(const void *a, const void *b) {
    return compare_positions(a, b, true);
}

/* ---- Conditions */

/* The runs that are still in the search. */
typedef struct {
    int64_t *ids; /* [count] rising */
    size_t count;
} Candidates;

static bool text_meets(const char *text, const RunCondition *condition) {
    if (condition->relations == RUN_CONTAINS)
        return strstr(text, condition->value.text) != NULL;
    if (condition->choices) {
        for (size_t i = 0; i < json_array_size(condition->choices); i++)
            if (strcmp(text, json_string_value(json_array_get(condition->choices, i))) == 0)
                return true;
        return false;
    }
    int order = compare_texts(text, condition->value.text);
    return condition->relations & (order < 0 ? RUN_BELOW : order > 0 ? RUN_ABOVE : RUN_EQUAL);
}

static bool meets(RunValue value, const RunCondition *condition) {
    if (value.text)
        return text_meets(value.text, condition);
    double a = value.number, b = condition->value.number;
    return condition->relations &
           ((a < b) * RUN_BELOW | (a == b) * RUN_EQUAL | (a > b) * RUN_ABOVE);
}

static bool narrow(RunIndex *index, const RunCondition *condition, Candidates *candidates,
                   EgError *error) {
    const RunValue *values = run_index_column(index, &condition->field, error);
    if (!values)
        return false;
    size_t kept = 0;
    for (size_t i = 0; i < candidates->count; i++) {
        int64_t id = candidates->ids[i];
        candidates->ids[kept] = id;
        kept += meets(values[id], condition);
    }
    candidates->count = kept;
    return true;
}

static bool find_candidates(RunIndex *index, size_t id_end, const RunSearch *search,
                            Candidates *candidates, EgError *error) {
    const RunValue *existing = run_index_column(index, &RUN_FIELD_ID, error);
    candidates->ids = existing ? eg_alloc(id_end, sizeof *candidates->ids, error) : NULL;
    bool ok = candidates->ids != NULL;
    for (size_t id = 0; ok && id < id_end; id++)
        if (!is_absent(existing[id]))
            candidates->ids[candidates->count++] = (int64_t)id;
    for (int numeric = 1; numeric >= 0; numeric--) /* numbers first: they cost less than text */
        for (size_t i = 0; ok && i < search->condition_count; i++)
            if (search->conditions[i].field.numeric == numeric)
                ok = narrow(index, &search->conditions[i], candidates, error);
    return ok;
}

/* ---- The page */

/* Many fields drift with the id. Passes of this stride see their whole range early. */
enum { STRIDE = 64 };

/* Puts the first `wanted` positions after the search's start into `first` [2 wanted], in order, and
 * returns how many there are. A full buffer is cut to its first half, whose end bars later ones. */
static size_t select_first(const Candidates *candidates, const RunValue *values,
                           const RunSearch *search, size_t wanted, RunPosition *first) {
    int (*order)(const void *, const void *) =
        search->descending ? descending_order : ascending_order;
    const RunPosition *bar = NULL;
    size_t count = 0;
    for (size_t pass = 0; pass < STRIDE; pass++) {
        for (size_t i = pass; i < candidates->count; i += STRIDE) {
            RunPosition position = {values[candidates->ids[i]], candidates->ids[i]};
            if ((bar && compare_positions(&position, bar, search->descending) > 0) ||
                (search->after.id &&
                 compare_positions(&position, &search->after, search->descending) <= 0))
                continue;
            first[count++] = position;
            if (count == 2 * wanted) {
                qsort(first, count, sizeof *first, order);
                count = wanted;
                bar = &first[wanted - 1];
            }
        }
    }
    qsort(first, count, sizeof *first, order);
    return count < wanted ? count : wanted;
}

static bool fill_page(RunIndex *index, const Candidates *candidates, const RunSearch *search,
                      RunMatches *matches, EgError *error) {
    size_t limit = search->limit < candidates->count ? search->limit : candidates->count;
    const RunValue *values = run_index_column(index, &search->sort, error);
    RunPosition *first = values ? eg_alloc(limit + 1, 2 * sizeof *first, error) : NULL;
    matches->ids = first ? eg_alloc(limit, sizeof *matches->ids, error) : NULL;
    bool ok = matches->ids != NULL;
    size_t found = ok ? select_first(candidates, values, search, limit + 1, first) : 0;
    matches->total = candidates->count;
    matches->count = found < limit ? found : limit;
    for (size_t i = 0; i < matches->count; i++)
        matches->ids[i] = first[i].id;
    if (found > limit) {
        RunValue last = first[limit - 1].value;
        matches->last_value =
            js_pack(error, "o", last.text ? json_string(last.text) : js_number(last.number));
        ok = matches->last_value != NULL;
    }
    free(first);
    return ok;
}

bool store_run_search(Db *db, RunIndex *index, const RunSearch *search, RunMatches *matches,
                      EgError *error) {
    *matches = (RunMatches){0};
    size_t id_end;
    if (!run_index_open(index, db, &id_end, error))
        return false;
    Candidates candidates = {0};
    bool ok = find_candidates(index, id_end, search, &candidates, error) &&
              fill_page(index, &candidates, search, matches, error);
    run_index_close(index);
    free(candidates.ids);
    if (!ok)
        run_matches_free(matches);
    return ok;
}

void run_matches_free(RunMatches *matches) {
    free(matches->ids);
    json_decref(matches->last_value);
    *matches = (RunMatches){0};
}
