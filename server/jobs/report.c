#include "server/jobs/report.h"

#include "core/model/architecture.h"
#include "core/train/baseline.h"
#include "server/formats/model_json.h"

EgSampleSet split_samples(const Split *split) {
    return (EgSampleSet){split->samples, split->count};
}

json_t *report_baselines(const EgModel *model, const Split *train, const Split *scored,
                         const char *name, EgError *error) {
    json_t *baselines = js_pack(error, "{}");
    bool ok = baselines != NULL;
    for (EgBaseline baseline = 0; ok && baseline < EG_BASELINES; baseline++) {
        EgEvaluation evaluation;
        if (eg_baseline_behaviour(baseline) != eg_model_architecture(model)->behaviour)
            continue;
        if (!eg_evaluate_baseline(baseline, split_samples(train), split_samples(scored),
                                  model->stress_range, &evaluation, error)) {
            ok =
                error->status == EG_INVALID; /* as a mean curve over histories of several lengths */
            continue;
        }
        json_t *figures = metrics_to_json(evaluation.metrics);
        eg_evaluation_free(&evaluation);
        ok = js_set(baselines, eg_baseline_name(baseline), figures, error) &&
             js_set(figures, "split", json_string(name), error);
    }
    return js_keep_if(ok, baselines);
}

bool report_metrics(const EgModel *model, const Split *split, const char *name, json_t *metrics,
                    EgError *error) {
    EgEvaluation evaluation;
    if (split->count == 0)
        return true;
    if (!eg_evaluate(model, split_samples(split), (EgProgress){0}, &evaluation, error))
        return false;
    bool ok = js_set(metrics, name, metrics_to_json(evaluation.metrics), error);
    eg_evaluation_free(&evaluation);
    return ok;
}
