#include "server/store/checkpoints.h"

#include "server/http/request.h"

json_t *api_get_checkpoint(Request *request, EgError *error) {
    return store_checkpoint_get(request->db, request_id(request), error);
}

json_t *api_list_checkpoints(Request *request, EgError *error) {
    return store_checkpoint_list(request->db, request_page(request),
                                 js_int(request->params, "run_id"), error);
}
