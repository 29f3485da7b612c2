#include "server/api/sweep_space.h"

#include "core/base/memory.h"
#include "core/base/random.h"
#include "core/model/architecture.h"

#include <math.h>
#include <string.h>
#include <zlib.h>

enum { MAX_SWEEP_RUNS = 500 };

/* Such a name is a field of the run; any other is a hyperparameter. */
static bool is_run_field(const char *name) {
    return strcmp(name, "seed") == 0 || strcmp(name, "architecture") == 0;
}

static bool check_dimension(const json_t *sweep, const char *name, const json_t *dimension,
                            EgError *error) {
    double low = js_real(dimension, "min"), high = js_real(dimension, "max");
    if (js_has(json_object_get(sweep, "hyperparameters"), name) ||
        (strcmp(name, "architecture") == 0 && js_has(sweep, name)))
        return eg_fail(error, EG_INVALID, "is also given a fixed value; give it in one place");
    if (json_is_array(dimension))
        return true;
    if (js_text_is(sweep, "method", "grid") || is_run_field(name))
        return eg_fail(error, EG_INVALID, "received a range; expected a list of values%s",
                       is_run_field(name) ? "" : ", or the method \"random\"");
    if (low >= high)
        return eg_fail(error, EG_INVALID, "received min %g and max %g; min must be below max", low,
                       high);
    return low > 0 || js_text_is(dimension, "type", "uniform") ||
           eg_fail(error, EG_INVALID, "received min %g; a log_uniform range must lie above 0", low);
}

static bool check_size(const json_t *sweep, double grid_points, EgError *error) {
    if (js_text_is(sweep, "method", "random"))
        return js_has(sweep, "count") ||
               eg_fail(error, EG_INVALID, "count: is missing; a random sweep needs 1 to %d runs",
                       MAX_SWEEP_RUNS);
    if (js_has(sweep, "count"))
        return eg_fail(error, EG_INVALID,
                       "count: a grid has a run for each point; leave it out, or use the method "
                       "\"random\"");
    return grid_points <= MAX_SWEEP_RUNS ||
           eg_fail(error, EG_TOO_LARGE,
                   "space: the grid has %.6g points; a sweep has at most %d runs", grid_points,
                   MAX_SWEEP_RUNS);
}

size_t sweep_size(const json_t *sweep, EgError *error) {
    json_t *space = json_object_get(sweep, "space"), *dimension;
    const char *name;
    double grid_points = 1;
    if (json_object_size(space) == 0) {
        eg_error_set(error, EG_INVALID, "space: is empty; name at least one thing to vary");
        return 0;
    }
    json_object_foreach(space, name, dimension) {
        if (!check_dimension(sweep, name, dimension, error)) {
            eg_error_prefix(error, "space.%.80s: ", name);
            return 0;
        }
        grid_points *= (double)json_array_size(dimension);
    }
    if (!check_size(sweep, grid_points, error))
        return 0;
    return js_has(sweep, "count") ? js_size(sweep, "count") : (size_t)grid_points;
}

static EgRandom stream_for(const json_t *sweep, const char *name, size_t index) {
    uint64_t name_hash = crc32_z(0, (const Bytef *)name, strlen(name));
    return eg_random_stream((uint64_t)js_int(sweep, "seed"), name_hash << 32 | index);
}

/* Sets what has a list of values. */
static bool pick_from_lists(const json_t *sweep, size_t index, json_t *member, EgError *error) {
    json_t *space = json_object_get(sweep, "space"), *list;
    const char *name;
    bool grid = js_text_is(sweep, "method", "grid");
    size_t period = 1; /* runs until a grid's dimension takes its next value */
    json_object_foreach(space, name, list) {
        period *= grid ? json_array_size(list) : 1;
    }
    json_object_foreach(space, name, list) {
        size_t length = json_array_size(list);
        if (length == 0)
            continue;
        EgRandom random = stream_for(sweep, name, index);
        period /= grid ? length : 1;
        size_t position =
            grid && period ? index / period % length : eg_random_below(&random, length);
        if (!js_set(is_run_field(name) ? member : json_object_get(member, "hyperparameters"), name,
                    json_incref(json_array_get(list, position)), error))
            return false;
    }
    return true;
}

/* Both ends must be values of the hyperparameter, so that no range passes by luck of the draw. */
static bool check_range(const EgArchitecture *architecture, const char *name, const json_t *range,
                        EgValueKind *kind, EgError *error) {
    size_t index;
    if (!eg_hyperparameter_find(architecture, name, &index, error))
        return false;
    *kind = eg_hyperparameter_spec(architecture, index).kind;
    if (*kind != EG_INTEGER && *kind != EG_REAL)
        return eg_fail(error, EG_INVALID, "it is not a number; give a list of values");
    EgHyperparameters trial = eg_hyperparameters_default(architecture);
    return eg_hyperparameter_set(&trial, index, js_real(range, "min"), error) &&
           eg_hyperparameter_set(&trial, index, js_real(range, "max"), error);
}

/* An integer k stands for [k, k + 1). */
static json_t *draw(const json_t *range, bool whole, EgRandom random) {
    double low = js_real(range, "min"), high = js_real(range, "max"), end = high + whole;
    double value = js_text_is(range, "type", "uniform")
                       ? eg_random_uniform(&random, low, end)
                       : exp(eg_random_uniform(&random, log(low), log(end)));
    value = fmin(fmax(value, low), high);
    return whole ? json_integer((json_int_t)floor(value)) : json_real(value);
}

static bool draw_from_ranges(const json_t *sweep, const EgArchitecture *architecture, size_t index,
                             json_t *hyperparameters, EgError *error) {
    const char *name;
    json_t *range;
    json_object_foreach(json_object_get(sweep, "space"), name, range) {
        EgValueKind kind;
        if (json_is_array(range))
            continue;
        if (!check_range(architecture, name, range, &kind, error)) {
            eg_error_prefix(error, "space.%.80s: ", name);
            return false;
        }
        if (!js_set(hyperparameters, name,
                    draw(range, kind == EG_INTEGER, stream_for(sweep, name, index)), error))
            return false;
    }
    return true;
}

json_t *sweep_member(json_t *sweep, const RunOrigin *origin, size_t index, EgError *error) {
    static const char *const own_fields[] = {"method", "space", "count"};
    json_t *fixed = json_object_get(sweep, "hyperparameters");
    json_t *member = js_pack(error, "o", json_copy(sweep));
    for (size_t i = 0; i < EG_COUNT(own_fields); i++)
        json_object_del(member, own_fields[i]);
    bool ok =
        member &&
        js_set(member, "hyperparameters", fixed ? json_copy(fixed) : json_object(), error) &&
        js_set(member, "name", json_sprintf("%s-%zu", js_text(sweep, "name"), index + 1), error) &&
        pick_from_lists(sweep, index, member, error);
    const EgArchitecture *architecture = ok ? new_run_architecture(origin, member, error) : NULL;
    return js_keep_if(architecture &&
                          draw_from_ranges(sweep, architecture, index,
                                           json_object_get(member, "hyperparameters"), error),
                      member);
}
