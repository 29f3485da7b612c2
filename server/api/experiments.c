#include "server/store/experiments.h"

#include "server/http/request.h"

json_t *api_create_experiment(Request *request, EgError *error) {
    int64_t id = store_experiment_add(request->db, js_text(request->body, "name"),
                                      js_text(request->body, "notes"), error);
    return id ? store_experiment_get(request->db, id, error) : NULL;
}

json_t *api_get_experiment(Request *request, EgError *error) {
    return store_experiment_get(request->db, request_id(request), error);
}

json_t *api_list_experiments(Request *request, EgError *error) {
    return store_experiment_list(request->db, request_page(request),
                                 js_text(request->params, "name"), error);
}

json_t *api_update_experiment(Request *request, EgError *error) {
    if (!store_experiment_change(request->db, request_id(request), js_text(request->body, "name"),
                                 js_text(request->body, "notes"), error))
        return NULL;
    return store_experiment_get(request->db, request_id(request), error);
}

json_t *api_delete_experiment(Request *request, EgError *error) {
    return store_experiment_delete(request->db, request_id(request), error)
               ? reply_as(request, NULL)
               : NULL;
}
