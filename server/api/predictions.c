#include "server/api/predictor.h"
#include "server/formats/load_json.h"
#include "server/store/answers.h"

/* Appends [summary, detail] for one microstructure and its load. */
static bool predict(const Predictor *predictor, Request *request, const json_t *item,
                    json_t *answers, EgError *error) {
    json_t *summary, *detail;
    bool ok = predictor_answer(predictor, request, item, &summary, &detail, error) &&
              js_append(answers, json_pack("[OO]", summary, detail), error);
    json_decref(summary);
    json_decref(detail);
    return ok;
}

/* Records the answer with its load, if that is wanted, and returns the reply, which has no load. */
static json_t *conclude(Request *request, const json_t *item, const json_t *answer,
                        EgError *error) {
    json_t *summary = json_array_get(answer, 0), *detail = json_array_get(answer, 1);
    json_t *reply = js_pack(error, "{sn}", "id");
    bool ok = reply && js_merge(reply, json_incref(summary), error) &&
              js_merge(reply, json_incref(detail), error);
    if (ok && js_bool(request->body, "record")) {
        int64_t id = load_echo(item, detail, error)
                         ? store_answer_add(request->db, PREDICTION, 0, summary, detail, error)
                         : 0;
        ok = id && js_set(reply, "id", json_integer(id), error);
    }
    return js_keep_if(ok, reply);
}

/* All are computed before any is recorded, so that the write lock is held briefly. */
static json_t *predict_all(Request *request, const json_t *items, bool batch, EgError *error) {
    Predictor predictor;
    json_t *answers = NULL;
    bool ok = predictor_open(&predictor, request, json_object_get(request->body, "model"), error) &&
              (answers = js_pack(error, "[]"));
    for (size_t i = 0; ok && i < json_array_size(items); i++)
        if (!(ok = predict(&predictor, request, json_array_get(items, i), answers, error)) && batch)
            error_within_field(error, "items[%zu]", i);
    predictor_close(&predictor);
    for (size_t i = 0; ok && i < json_array_size(items); i++)
        ok = json_array_set_new(answers, i,
                                conclude(request, json_array_get(items, i),
                                         json_array_get(answers, i), error)) == 0;
    return js_keep_if(ok, answers);
}

json_t *api_predict(Request *request, EgError *error) {
    json_t *items = js_pack(error, "[O]", request->body);
    json_t *replies = items ? predict_all(request, items, false, error) : NULL;
    json_t *reply = json_incref(json_array_get(replies, 0));
    json_decref(replies);
    json_decref(items);
    return reply;
}

/* A short uniaxial loading can ask for many steps, so the size of the body does not bound them. */
static bool check_total_steps(const json_t *items, const Limits *limits, EgError *error) {
    double steps = 0;
    for (size_t i = 0; i < json_array_size(items); i++)
        steps += js_real(json_object_get(json_array_get(items, i), "loading"), "steps");
    return steps <= (double)limits->steps ||
           eg_fail(error, EG_TOO_LARGE,
                   "items: their loadings have %.0f steps in all; limits.steps is %zu", steps,
                   limits->steps);
}

json_t *api_predict_batch(Request *request, EgError *error) {
    const json_t *items = json_object_get(request->body, "items");
    json_t *replies = check_total_steps(items, &request->app->settings.limits, error)
                          ? predict_all(request, items, true, error)
                          : NULL;
    return replies ? js_pack(error, "{so}", "items", replies) : NULL;
}

json_t *api_get_prediction(Request *request, EgError *error) {
    return store_answer_get(request->db, PREDICTION, request_id(request), error);
}

json_t *api_list_predictions(Request *request, EgError *error) {
    return store_answer_list(request->db, PREDICTION, request_page(request), error);
}
