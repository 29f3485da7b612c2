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

static inline int compare_positions(const RunPosition *a, const RunPosition *b, bool descending) {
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

static bool narrow(RunIndex *index, RunCondition condition, Candidates *candidates,
                   EgError *error) {
    const RunValue *values = run_index_column(index, &condition.field, error);
    if (!values)
        return false;
    size_t kept = 0;
    for (size_t i = 0, count = candidates->count; i < count; i++) {
        int64_t id = candidates->ids[i];
        candidates->ids[kept] = id;
        kept += meets(values[id], &condition);
    }
    candidates->count = kept;
    return true;
}

/* It starts from every id. A run that does not exist meets no condition. */
static bool find_candidates(RunIndex *index, size_t id_end, const RunSearch *search,
                            Candidates *candidates, EgError *error) {
    *candidates = (Candidates){eg_alloc(id_end, sizeof *candidates->ids, error), id_end};
    if (!candidates->ids)
        return false;
    for (size_t id = 0; id < id_end; id++)
        candidates->ids[id] = (int64_t)id;
    if (search->condition_count == 0)
        return narrow(index, (RunCondition){RUN_FIELD_ID, RUN_ABOVE, {0, NULL}, NULL}, candidates,
                      error);
    bool ok = true;
    for (int numeric = 1; numeric >= 0; numeric--) /* numbers first: they cost less than text */
        for (size_t i = 0; ok && i < search->condition_count; i++)
            if (search->conditions[i].field.numeric == numeric)
                ok = narrow(index, search->conditions[i], candidates, error);
    return ok;
}

/* ---- The page */

/* The first `wanted` positions among those offered. A full buffer is cut to its first half, whose
 * end then bars the later ones. */
typedef struct {
    const RunSearch *search;
    RunPosition *first; /* [2 wanted] */
    size_t wanted, count;
    const RunPosition *bar;
} Selection;

static void cut(Selection *selection) {
    qsort(selection->first, selection->count, sizeof *selection->first,
          selection->search->descending ? descending_order : ascending_order);
    if (selection->count >= selection->wanted) {
        selection->count = selection->wanted;
        selection->bar = &selection->first[selection->wanted - 1];
    }
}

static void offer(Selection *selection, RunPosition position) {
    const RunSearch *search = selection->search;
    if ((selection->bar && compare_positions(&position, selection->bar, search->descending) > 0) ||
        (search->after.id && compare_positions(&position, &search->after, search->descending) <= 0))
        return;
    selection->first[selection->count++] = position;
    if (selection->count == 2 * selection->wanted)
        cut(selection);
}

/* Many fields drift with the id. Passes that leap over blocks see their whole range early. */
static void select_first(const Candidates *candidates, const RunValue *values,
                         Selection *selection) {
    enum { BLOCK = 16, LEAP = 32 * BLOCK };
    for (size_t offset = 0; offset < LEAP; offset += BLOCK)
        for (size_t start = offset; start < candidates->count; start += LEAP)
            for (size_t i = start; i < start + BLOCK && i < candidates->count; i++)
                offer(selection, (RunPosition){values[candidates->ids[i]], candidates->ids[i]});
    cut(selection);
}

static bool fill_page(RunIndex *index, const Candidates *candidates, const RunSearch *search,
                      RunMatches *matches, EgError *error) {
    size_t limit = search->limit < candidates->count ? search->limit : candidates->count;
    const RunValue *values = run_index_column(index, &search->sort, error);
    RunPosition *first = values ? eg_alloc(limit + 1, 2 * sizeof *first, error) : NULL;
    matches->ids = first ? eg_alloc(limit, sizeof *matches->ids, error) : NULL;
    bool ok = matches->ids != NULL;
    Selection selection = {.search = search, .first = first, .wanted = limit + 1};
    if (ok)
        select_first(candidates, values, &selection);
    matches->total = candidates->count;
    matches->count = selection.count < limit ? selection.count : limit;
    for (size_t i = 0; i < matches->count; i++)
        matches->ids[i] = first[i].id;
    if (selection.count > limit) {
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
