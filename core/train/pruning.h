/* The steps of a pruning campaign. Stage 0 is the trained network. Each later stage is
 *
 *     eg_prune(the model of the stage before)           stop if it removes nothing
 *     eg_train(.start = the pruned model, .hyperparameters = eg_retraining_hyperparameters)
 *     eg_campaign_verdict(the validation nrmse of every stage so far)
 *
 * Each step is a function of its inputs, so a campaign resumes from its last stored stage. */
#ifndef EG_TRAIN_PRUNING_H
#define EG_TRAIN_PRUNING_H

#include "core/train/evaluation.h"

#define EG_DEFAULT_TOLERANCE 0.03

typedef enum {
    EG_CRITERION_MAGNITUDE, /* root mean square of the path's kernel */
    EG_CRITERION_LOSS,      /* rise in validation nrmse without the path */
    EG_CRITERIA
} EgCriterion;

#define EG_DEFAULT_CRITERION EG_CRITERION_LOSS

const char *eg_criterion_name(EgCriterion criterion); /* "magnitude", "loss" */

/* Arrays are indexed like network->paths. */
typedef struct {
    double scores[EG_MAX_PATHS]; /* NaN for a path that was gone; infinite for one that cannot go */
    bool removed[EG_MAX_PATHS];  /* by this stage */
    size_t removed_count;        /* zero when no path can go */
    EgModel *model;              /* not yet retrained; NULL when no path can go; the caller's */
} EgPruning;

/* Removes the lowest-scoring quarter of the active paths, and at least one, passing over any
 * whose loss would cut the output off from the input. */
bool eg_prune(const EgModel *model, EgCriterion criterion, EgSampleSet validation,
              EgProgress progress, EgPruning *pruning, EgError *error);

/* A shorter, gentler training than that of the campaign's stage 0, `full`. */
EgHyperparameters eg_retraining_hyperparameters(const EgModel *full);

typedef struct {
    size_t selected_stage; /* the last before the tolerance was exceeded */
    bool exceeded;         /* a stage went too far, and the campaign is over */
} EgVerdict;

/* A stage goes too far when its error is above (1 + tolerance) times that of stage 0. */
EgVerdict eg_campaign_verdict(const double *validation_nrmse, size_t stage_count, double tolerance);

#endif
