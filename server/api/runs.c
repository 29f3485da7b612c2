#include "server/store/runs.h"

#include "core/model/architecture.h"
#include "core/model/network.h"
#include "core/train/training.h"
#include "server/api/queueing.h"
#include "server/formats/model_json.h"
#include "server/formats/names.h"
#include "server/store/checkpoints.h"
#include "server/store/datasets.h"

static bool check_splits(const json_t *dataset, EgError *error) {
    const json_t *splits = json_object_get(
        js_has(dataset, "hash") ? dataset : json_object_get(dataset, "settings"), "splits");
    return (js_int(splits, "train") > 0 && js_int(splits, "validation") > 0) ||
           eg_fail(error, EG_INVALID,
                   "dataset_id: training needs samples in both the train and the validation split");
}

/* The one that is named, else that of the model it starts from, else the default for the data. */
static const EgArchitecture *choose_architecture(const json_t *body, const EgModel *start,
                                                 EgBehaviour behaviour, EgError *error) {
    const char *name = js_text(body, "architecture");
    const EgArchitecture *architecture = name    ? eg_architecture_find(name, error)
                                         : start ? eg_model_architecture(start)
                                                 : eg_architecture_default(behaviour);
    if (architecture && architecture->behaviour == behaviour)
        return architecture;
    if (architecture || !name)
        eg_error_set(
            error, EG_INVALID, "%s cannot learn %s data; GET /architectures says which can",
            architecture ? architecture->name : "this release", BEHAVIOUR_NAMES[behaviour]);
    error_within_field(error, "architecture");
    return NULL;
}

static bool check_size(const EgHyperparameters *hyperparameters, EgBoundary boundary,
                       const Limits *limits, EgError *error) {
    EgNetwork *network =
        eg_network_create(hyperparameters, boundary, (EgScales){1, 1, 1}, NULL, error);
    bool ok = network &&
              (network->weight_count <= limits->model_parameters ||
               eg_fail(error, EG_TOO_LARGE,
                       "hyperparameters: they make %zu parameters; limits.model_parameters is %zu",
                       network->weight_count, limits->model_parameters));
    eg_network_free(network);
    return ok;
}

/* Fills in the run's architecture, and returns its hyperparameters with their defaults. */
static json_t *settle_network(Request *request, const json_t *body, const json_t *dataset,
                              const EgModel *start, NewRun *run, EgError *error) {
    const EgArchitecture *architecture =
        choose_architecture(body, start, behaviour_of(dataset), error);
    if (!architecture)
        return NULL;
    run->architecture = architecture->name;
    EgHyperparameters hyperparameters = start && eg_model_architecture(start) == architecture
                                            ? start->network->hyperparameters
                                            : eg_hyperparameters_default(architecture);
    if (!hyperparameters_from_json(json_object_get(body, "hyperparameters"), &hyperparameters,
                                   error) ||
        !check_size(&hyperparameters, boundary_of(dataset), &request->app->settings.limits, error))
        return NULL;
    if (start && !eg_training_check_start(start, &hyperparameters, boundary_of(dataset), error)) {
        error_within_field(error, "start_from");
        return NULL;
    }
    return hyperparameters_to_json(&hyperparameters, error);
}

static bool load_start(Db *db, const json_t *body, NewRun *run, EgModel **start, EgError *error) {
    if (!js_has(body, "start_from"))
        return true;
    run->start_checkpoint_id =
        store_checkpoint_resolve(db, json_object_get(body, "start_from"), error);
    *start = run->start_checkpoint_id ? store_checkpoint_load(db, run->start_checkpoint_id, error)
                                      : NULL;
    if (!*start)
        error_within_field(error, "start_from");
    return *start != NULL;
}

json_t *api_create_run(Request *request, EgError *error) {
    const json_t *body = request->body;
    NewRun run = {.dataset_id = js_int(body, "dataset_id"), .seed = js_int(body, "seed")};
    EgModel *start = NULL;
    json_t *dataset = db_begin_write(request->db, error)
                          ? store_dataset_for_work(request->db, run.dataset_id, error)
                          : NULL;
    json_t *hyperparameters = NULL;
    if (dataset && check_splits(dataset, error) &&
        load_start(request->db, body, &run, &start, error))
        hyperparameters = settle_network(request, body, dataset, start, &run, error);
    run.hyperparameters = hyperparameters;
    run.name = js_has(body, "name") ? js_text(body, "name") : run.architecture;
    NewJob job = {.kind = "run",
                  .priority = js_int(body, "priority"),
                  .dataset_id = run.dataset_id,
                  .waits_for = {js_int(dataset, "job_id")}};
    run.job_id = hyperparameters ? queue_job(request, &job, error) : 0;
    int64_t id = run.job_id ? store_run_add(request->db, &run, error) : 0;
    eg_model_free(start);
    json_decref(hyperparameters);
    json_decref(dataset);
    return reply_queued(request, id, run.job_id, error);
}

json_t *api_get_run(Request *request, EgError *error) {
    return store_run_get(request->db, request_id(request), error);
}

json_t *api_list_runs(Request *request, EgError *error) {
    return store_run_list(request->db, request_page(request), error);
}

json_t *api_get_run_metrics(Request *request, EgError *error) {
    json_t *run = store_run_get(request->db, request_id(request), error);
    json_t *series = run ? store_run_series(request->db, request_id(request), error) : NULL;
    json_decref(run);
    return series ? js_pack(error, "{so sn}", "items", series, "next") : NULL;
}
