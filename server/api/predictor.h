/* Predictions with cached models. A stored microstructure is prepared once for each model. */
#ifndef SERVER_API_PREDICTOR_H
#define SERVER_API_PREDICTOR_H

#include "server/api/cache.h"
#include "server/http/request.h"

typedef struct {
    int64_t checkpoint_id;
    Held *model;
} Predictor;

/* `model` is a checkpoint id or "name@alias". Close it after a failure too. */
bool predictor_open(Predictor *predictor, Request *request, const json_t *model, EgError *error);
void predictor_close(Predictor *predictor);

/* For the microstructure and load in `item`, makes the two parts of an answer (store/answers.h).
 * The caller releases them, after a failure too. */
bool predictor_answer(const Predictor *predictor, Request *request, const json_t *item,
                      json_t **summary, json_t **detail, EgError *error);

#endif
