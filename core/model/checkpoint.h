/* A model as bytes; schema/checkpoint.md gives the format. The bytes may come from anyone:
 * damaged ones are refused with EG_CORRUPT. */
#ifndef EG_MODEL_CHECKPOINT_H
#define EG_MODEL_CHECKPOINT_H

#include "core/base/bytes.h"
#include "core/model/model.h"

enum { EG_CHECKPOINT_VERSION = 1, EG_MAX_CHECKPOINT_BYTES = 64 << 20 };

/* Fills the empty `bytes`. `training_state` is NULL, or what a run needs to go on from here. */
bool eg_checkpoint_encode(const EgModel *model, const EgBytes *training_state, EgBytes *bytes,
                          EgError *error);

/* Any checkpoint can be served, with or without a training state. */
EgModel *eg_checkpoint_decode(const void *data, size_t size, EgError *error);

/* A view of the training state. Refused when there is none. */
bool eg_checkpoint_training_state(const void *data, size_t size, EgReader *state, EgError *error);

/* Weights, and whatever has their type, as f64. A value that is not finite fails the reader. */
void eg_put_reals(EgBytes *bytes, const eg_real *values, size_t count);
void eg_get_reals(EgReader *reader, eg_real *values, size_t count);

void eg_put_calibration(EgBytes *bytes, const EgCalibration *calibration);
void eg_get_calibration(EgReader *reader, EgCalibration *calibration);

#endif
