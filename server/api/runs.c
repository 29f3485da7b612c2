#include "server/store/runs.h"

#include "server/api/new_run.h"
#include "server/api/run_query.h"

json_t *api_create_run(Request *request, EgError *error) {
    RunOrigin origin = {0};
    bool ok = db_begin_write(request->db, error) &&
              run_origin_load(request->db, request->body, &origin, error) &&
              new_run_settle(request, &origin, request->body, error);
    json_t *queued = ok ? new_run_queue(request, &origin, request->body, error) : NULL;
    run_origin_free(&origin);
    return queued;
}

json_t *api_get_run(Request *request, EgError *error) {
    return store_run_get(request->db, request_id(request), error);
}

json_t *api_update_run(Request *request, EgError *error) {
    if (!store_run_label(request->db, request_id(request), request->body, error))
        return NULL;
    return store_run_get(request->db, request_id(request), error);
}

json_t *api_list_runs(Request *request, EgError *error) {
    RunMatches matches;
    if (!run_query_search(request, js_size(request->params, "limit"), &matches, error))
        return NULL;
    EgBytes *text = &request->reply.content;
    eg_put_format(text, "{\"items\":[");
    bool ok = store_runs_write(request->db, matches.ids, matches.count, text, error);
    eg_put_format(text, "],\"next\":");
    ok = ok && run_query_put_cursor(request, &matches, text, error);
    eg_put_format(text, ",\"total\":%zu}", matches.total);
    run_matches_free(&matches);
    return ok ? reply_as(request, "application/json") : NULL;
}

json_t *api_list_tags(Request *request, EgError *error) {
    json_t *tags = store_run_tags(request->db, error);
    return tags ? js_pack(error, "{so sn}", "items", tags, "next") : NULL;
}
