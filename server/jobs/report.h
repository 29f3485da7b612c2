/* The figures that a worker reports for a trained model. */
#ifndef SERVER_JOBS_REPORT_H
#define SERVER_JOBS_REPORT_H

#include "core/train/evaluation.h"
#include "server/jobs/worker.h"

EgSampleSet split_samples(const Split *split);

/* {baseline: figures} on `scored`, which is the split `name`; those that need it are fitted on
 * `train`. */
json_t *report_baselines(const EgModel *model, const Split *train, const Split *scored,
                         const char *name, EgError *error);

/* Sets metrics[name] to the model's figures on the split, unless that is empty. */
bool report_metrics(const EgModel *model, const Split *split, const char *name, json_t *metrics,
                    EgError *error);

#endif
