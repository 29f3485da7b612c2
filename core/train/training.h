/* The training loop. Its result is a function of the data, hyperparameters, seed and start alone:
 * neither the thread count nor a resumption changes a bit of it. Callbacks run on the caller's
 * thread. */
#ifndef EG_TRAIN_TRAINING_H
#define EG_TRAIN_TRAINING_H

#include "core/base/bytes.h"
#include "core/train/evaluation.h"

typedef struct {
    size_t epoch;         /* from 1 */
    double learning_rate; /* of its last step */
    double train_nrmse;   /* over its minibatches, each before its step */
    EgMetrics validation;
    bool improved;     /* `best` is new, as it always is in the first epoch */
    size_t best_epoch; /* zero while no epoch has done better than `start` */
    EgMetrics best_validation;
    /* Checkpoints, valid during the call. `latest` also holds all that a resumption needs, the
     * best so far included, so a caller may store only some of them. */
    const EgBytes *best, *latest;
} EgEpoch;

typedef struct {
    EgHyperparameters hyperparameters;
    uint64_t seed;
    EgBoundary boundary;
    EgSampleSet train, validation; /* neither empty */

    const EgModel *start; /* NULL, or the weights and paths to begin with */
    const void *resume;   /* NULL, or a `latest` checkpoint of this same training */
    size_t resume_size;

    EgProgress progress;
    /* May be NULL. Gets progress.context. False ends the training with the error that it set. */
    bool (*on_epoch)(void *context, const EgEpoch *epoch, EgError *error);
} EgTraining;

typedef struct {
    size_t epochs;
    size_t best_epoch; /* zero when no epoch did better than `start` */
    bool stopped_early;
    EgMetrics validation; /* of the best epoch */
} EgTrainingSummary;

/* Refuses a start whose architecture, own hyperparameters or boundary differ. */
bool eg_training_check_start(const EgModel *start, const EgHyperparameters *hyperparameters,
                             EgBoundary boundary, EgError *error);

/* Returns the model of the best epoch. A run that diverges fails with EG_DIVERGED before it hands
 * out a checkpoint of the bad epoch. */
EgModel *eg_train(const EgTraining *training, EgTrainingSummary *summary, EgError *error);

#endif
