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

/* The two parts of an answer (store/answers.h), as js_dump_fields writes them. */
typedef struct {
    EgBytes summary, detail;
} Answer;

/* Fills a zeroed answer for the microstructure and load in `item`. The caller frees its parts,
 * after a failure too. */
bool predictor_answer(const Predictor *predictor, Request *request, const json_t *item,
                      Answer *answer, EgError *error);

#endif
