#include "core/train/pruning.h"

#include "core/train/validation.h"

#include <math.h>

const char *eg_criterion_name(EgCriterion criterion) {
    static const char *const NAMES[EG_CRITERIA] = {"magnitude", "loss"};
    return NAMES[criterion];
}

/* Whether the output still depends on the input without `path`. */
static bool can_go(const EgNetwork *network, bool *active, size_t path) {
    const EgArchitecture *architecture = network->hyperparameters.architecture;
    active[path] = false;
    bool connected = !architecture->connected || architecture->connected(network, active);
    active[path] = true;
    return connected;
}

/* Infinite for a model that gives no answer. */
static bool measure(const EgModel *model, const bool *active, EgSampleSet validation,
                    EgPrepared **prepared, EgProgress progress, double *nrmse, EgError *error) {
    EgModel *trial = eg_model_copy(model, active, error);
    EgEvaluation evaluation = {.metrics.nrmse = INFINITY};
    if (!trial)
        return false;
    bool ok = eg_evaluate_prepared(trial, validation, prepared, progress, &evaluation, error);
    *nrmse = ok ? evaluation.metrics.nrmse : INFINITY;
    eg_evaluation_free(&evaluation);
    eg_model_free(trial);
    return ok || error->status == EG_DIVERGED || error->status == EG_NOT_CONVERGED;
}

static bool score_by_loss(const EgModel *model, bool *active, EgSampleSet validation,
                          EgPrepared **prepared, EgProgress progress, double *scores,
                          EgError *error) {
    size_t count = model->network->path_count;
    double whole;
    if (!measure(model, active, validation, prepared, (EgProgress){0}, &whole, error))
        return false;
    for (size_t path = 0; path < count; path++) {
        if (!active[path])
            continue;
        EgProgressPart part = {progress, (double)path / (double)count,
                               (double)(path + 1) / (double)count};
        scores[path] = INFINITY;
        if (!can_go(model->network, active, path))
            continue;
        active[path] = false;
        if (!measure(model, active, validation, prepared, eg_progress_within(&part), &scores[path],
                     error))
            return false;
        active[path] = true;
        scores[path] -= isfinite(whole) ? whole : 0;
    }
    return true;
}

static void choose(const EgNetwork *network, bool *active, EgPruning *pruning) {
    size_t wanted = eg_network_active_paths(network) / 4;
    do {
        size_t lowest = SIZE_MAX;
        for (size_t path = 0; path < network->path_count; path++)
            if (active[path] && can_go(network, active, path) && isfinite(pruning->scores[path]) &&
                (lowest == SIZE_MAX || pruning->scores[path] < pruning->scores[lowest]))
                lowest = path;
        if (lowest == SIZE_MAX)
            return;
        active[lowest] = false;
        pruning->removed[lowest] = true;
    } while (++pruning->removed_count < wanted);
}

bool eg_prune(const EgModel *model, EgCriterion criterion, EgSampleSet validation,
              EgProgress progress, EgPruning *pruning, EgError *error) {
    const EgNetwork *network = model->network;
    bool active[EG_MAX_PATHS] = {0};
    *pruning = (EgPruning){0};
    for (size_t path = 0; path < network->path_count; path++) {
        active[path] = network->paths[path].active;
        pruning->scores[path] = active[path] && criterion == EG_CRITERION_MAGNITUDE
                                    ? eg_model_architecture(model)->path_magnitude(network, path)
                                    : NAN;
    }
    EgProgressPart first = {progress, 0, 0}, last = {progress, 1, 1};
    EgPrepared **prepared = eg_prepare_set(model, validation, eg_progress_within(&first), error);
    bool ok = prepared &&
              (criterion != EG_CRITERION_LOSS || score_by_loss(model, active, validation, prepared,
                                                               progress, pruning->scores, error));
    if (ok)
        choose(network, active, pruning);
    EgMetrics metrics;
    if (ok && pruning->removed_count > 0)
        ok = (pruning->model = eg_model_copy(model, active, error)) &&
             eg_validate(pruning->model, validation, prepared, eg_progress_within(&last), &metrics,
                         error);
    eg_prepared_set_free(prepared, validation.count);
    if (!ok) {
        eg_model_free(pruning->model);
        *pruning = (EgPruning){0};
    }
    return ok;
}

EgHyperparameters eg_retraining_hyperparameters(const EgModel *full) {
    EgHyperparameters hyperparameters = full->network->hyperparameters;
    double *settings = hyperparameters.training;
    settings[EG_EPOCHS] = ceil(settings[EG_EPOCHS] / 4);
    settings[EG_LEARNING_RATE] = fmax(settings[EG_LEARNING_RATE] / 2, 1e-9);
    settings[EG_SCHEDULE] = EG_SCHEDULE_COSINE;
    return hyperparameters;
}

EgVerdict eg_campaign_verdict(const double *validation_nrmse, size_t stage_count,
                              double tolerance) {
    EgVerdict verdict = {0};
    for (size_t stage = 1; stage < stage_count && !verdict.exceeded; stage++) {
        verdict.exceeded = !(validation_nrmse[stage] <= (1 + tolerance) * validation_nrmse[0]);
        verdict.selected_stage += !verdict.exceeded;
    }
    return verdict;
}
