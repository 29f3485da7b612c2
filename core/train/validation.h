/* Validation: the errors of a model on held-out samples, and the error bound that they support. */
#ifndef EG_TRAIN_VALIDATION_H
#define EG_TRAIN_VALIDATION_H

#include "core/train/evaluation.h"

/* Sets model->calibration. The coverage in `metrics` is that of the new bound. `prepared` is NULL,
 * or from eg_prepare_set. */
bool eg_validate(EgModel *model, EgSampleSet validation, EgPrepared **prepared, EgProgress progress,
                 EgMetrics *metrics, EgError *error);

/* An estimate of the value that a further draw stays below with probability EG_COVERAGE. It sorts
 * scores [count]. */
double eg_coverage_quantile(double *scores, size_t count);

#endif
