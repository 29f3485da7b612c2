/* A network that learned one step at a time knows only the step that it was trained on. This puts
 * a history on that step, and takes the stresses back to the caller's times. Both ways interpolate
 * linearly. A history that ends between two steps goes on at its last rate. Start from {0}. */
#ifndef EG_MODEL_RESAMPLING_H
#define EG_MODEL_RESAMPLING_H

#include "core/model/network.h"

enum { EG_MAX_RESAMPLED_STEPS = 10000 };

typedef struct {
    double time_step;      /* s; step n ends at (n + 1) times this */
    size_t steps;          /* from 1 to EG_MAX_RESAMPLED_STEPS */
    double (*strains)[6];  /* [steps] Mandel */
    double (*stresses)[6]; /* [steps] zero at first, for the network to fill; then their gradient */
} EgResampling;

/* Replaces what it held. */
bool eg_resample(EgResampling *resampling, const EgLoading *loading, double time_step,
                 EgError *error);
void eg_resampling_free(EgResampling *resampling);

/* stresses [loading->steps], at the times of the loading that was resampled. */
void eg_resampling_forward(const EgResampling *resampling, const EgLoading *loading,
                           double (*stresses)[6]);

/* Overwrites resampling->stresses with their gradient. */
void eg_resampling_backward(EgResampling *resampling, const EgLoading *loading,
                            double (*stress_gradients)[6]);

/* A `screen` hook. It refuses a history that is too long, and flags one that turns between two of
 * the network's steps. */
bool eg_resampling_screen(const EgNetwork *network, const void *prepared, const EgLoading *loading,
                          EgWarnings *warnings, EgError *error);

#endif
