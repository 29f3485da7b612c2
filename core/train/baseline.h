/* The simple predictions that a network has to beat. */
#ifndef EG_TRAIN_BASELINE_H
#define EG_TRAIN_BASELINE_H

#include "core/train/evaluation.h"

typedef enum {
    EG_BASELINE_HILL,       /* elastic */
    EG_BASELINE_FITTED,     /* elastic: a S_voigt + b E + c tr(E) I, by least squares */
    EG_BASELINE_MEAN_CURVE, /* plastic: the mean training stress at each step */
    EG_BASELINES
} EgBaseline;

const char *eg_baseline_name(EgBaseline baseline); /* "hill", "fitted", "mean_curve" */
EgBehaviour eg_baseline_behaviour(EgBaseline baseline);

/* Fits on `train` and evaluates on `set`. `stress_range` is that of the model beside which the
 * figures stand. Hill needs no `train`. */
bool eg_evaluate_baseline(EgBaseline baseline, EgSampleSet train, EgSampleSet set,
                          double stress_range, EgEvaluation *evaluation, EgError *error);

#endif
