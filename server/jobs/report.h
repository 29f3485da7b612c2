/* The figures that a worker reports for a trained model. */
#ifndef SERVER_JOBS_REPORT_H
#define SERVER_JOBS_REPORT_H

#include "core/train/evaluation.h"
#include "server/jobs/worker.h"

EgSampleSet split_samples(const Split *split);

/* Sets metrics[name] to the model's figures on the split, unless that is empty. */
bool report_metrics(Worker *worker, const EgModel *model, const Split *split, const char *name,
                    json_t *metrics, EgError *error);

/* Evaluates the model and the baselines on `scored`, which is the split `name`; baselines that need
 * it are fitted on `train`. The samples are recorded as {"split": name, "samples": [...]}, for
 * store_evaluation_add_samples. Returns the figures for store_evaluation_finish. */
json_t *report_evaluation(Worker *worker, const EgModel *model, const Split *train,
                          const Split *scored, const char *name, EgError *error);

#endif
