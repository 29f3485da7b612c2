/* What a training carries from one epoch to the next, beside the model. */
#ifndef EG_TRAIN_TRAINING_STATE_H
#define EG_TRAIN_TRAINING_STATE_H

#include "core/train/adam.h"
#include "core/train/training.h"

typedef struct {
    EgBytes identity;
    EgTrainingSummary summary; /* so far */
    double limit;              /* an nrmse above this counts as divergence */
    EgAdam adam;
    EgModel *best;
} EgTrainingState;

/* Appends what tells this training from one with another seed or other data. */
void eg_training_identity(const EgTraining *training, EgBytes *bytes);

void eg_training_state_encode(const EgTrainingState *state, EgBytes *bytes);

/* Fills a state whose identity, arrays and best model exist. Refuses another identity. */
bool eg_training_state_decode(EgTrainingState *state, EgReader *reader, EgError *error);

#endif
