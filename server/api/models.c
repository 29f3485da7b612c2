#include "server/store/models.h"

#include "server/http/request.h"
#include "server/store/checkpoints.h"

static const char *name_of(const Request *request) {
    return js_text(request->params, "name");
}

static int64_t version_of(const Request *request) {
    return js_int(request->params, "version");
}

/* The id of the model in the path, which must have the version if the path gives one; or 0. */
static int64_t find(const Request *request, EgError *error) {
    return version_of(request) ? store_model_find_with_version(request->db, name_of(request),
                                                               version_of(request), error)
                               : store_model_find(request->db, name_of(request), error);
}

static int64_t find_for_writing(const Request *request, EgError *error) {
    return db_begin_write(request->db, error) ? find(request, error) : 0;
}

json_t *api_list_models(Request *request, EgError *error) {
    return store_model_list(request->db, request_page(request), error);
}

json_t *api_get_model(Request *request, EgError *error) {
    int64_t id = find(request, error);
    return id ? store_model_get(request->db, id, error) : NULL;
}

json_t *api_update_model(Request *request, EgError *error) {
    int64_t id = find_for_writing(request, error);
    return id && store_model_set_notes(request->db, id, js_text(request->body, "notes"), error)
               ? store_model_get(request->db, id, error)
               : NULL;
}

json_t *api_list_model_versions(Request *request, EgError *error) {
    int64_t id = find(request, error);
    return id ? store_model_version_list(request->db, id, request_page(request), error) : NULL;
}

json_t *api_get_model_version(Request *request, EgError *error) {
    int64_t id = find(request, error);
    return id ? store_model_version_get(request->db, id, version_of(request), error) : NULL;
}

json_t *api_update_model_version(Request *request, EgError *error) {
    int64_t id = find_for_writing(request, error), version = version_of(request);
    const char *notes = js_text(request->body, "notes");
    return id && store_model_version_set_notes(request->db, id, version, notes, error)
               ? store_model_version_get(request->db, id, version, error)
               : NULL;
}

static bool set_aliases(Db *db, int64_t id, const json_t *aliases, int64_t version,
                        EgError *error) {
    for (size_t i = 0; i < json_array_size(aliases); i++)
        if (!store_model_alias_set(db, id, json_string_value(json_array_get(aliases, i)), version,
                                   error)) {
            error_within_field(error, "aliases[%zu]", i);
            return false;
        }
    return true;
}

json_t *api_create_model_version(Request *request, EgError *error) {
    Db *db = request->db;
    const json_t *body = request->body;
    if (!db_begin_write(db, error))
        return NULL;
    int64_t checkpoint_id = store_checkpoint_resolve(db, json_object_get(body, "model"), error);
    if (!checkpoint_id) {
        error_within_field(error, "model");
        return NULL;
    }
    int64_t version =
        store_model_version_add(db, name_of(request), checkpoint_id, js_text(body, "notes"), error);
    int64_t id = version ? find(request, error) : 0;
    return id && set_aliases(db, id, json_object_get(body, "aliases"), version, error)
               ? store_model_version_get(db, id, version, error)
               : NULL;
}

json_t *api_set_model_alias(Request *request, EgError *error) {
    Db *db = request->db;
    int64_t version = js_int(request->body, "version");
    int64_t id = db_begin_write(db, error)
                     ? store_model_find_with_version(db, name_of(request), version, error)
                     : 0;
    return id && store_model_alias_set(db, id, js_text(request->params, "alias"), version, error)
               ? store_model_get(db, id, error)
               : NULL;
}
