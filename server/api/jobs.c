#include "server/store/jobs.h"

#include "server/http/request.h"

json_t *api_get_job(Request *request, EgError *error) {
    return store_job_get(request->db, request_id(request), error);
}

json_t *api_list_jobs(Request *request, EgError *error) {
    return store_job_list(request->db, request_page(request), js_text(request->params, "status"),
                          js_text(request->params, "kind"), error);
}

json_t *api_get_job_log(Request *request, EgError *error) {
    if (!store_job_check(request->db, request_id(request), error))
        return NULL;
    return store_job_log_page(request->db, request_id(request), request_page(request), error);
}

json_t *api_update_job(Request *request, EgError *error) {
    return store_job_set_priority(request->db, request_id(request),
                                  js_int(request->body, "priority"), error)
               ? api_get_job(request, error)
               : NULL;
}

json_t *api_cancel_job(Request *request, EgError *error) {
    return store_job_cancel(request->db, request_id(request), error) ? api_get_job(request, error)
                                                                     : NULL;
}

json_t *api_resume_job(Request *request, EgError *error) {
    return store_job_resume(request->db, request_id(request), error) ? api_get_job(request, error)
                                                                     : NULL;
}
