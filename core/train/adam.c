#include "core/train/adam.h"

#include "core/base/memory.h"

#include <float.h>
#include <math.h>

#define MEAN_DECAY 0.9
#define SQUARE_DECAY 0.99
#define EPSILON 1e-12 /* far below the gradients of errors of a part in a thousand */
#define WARM_UP 0.02  /* of all steps */
#define FINAL_RATE 1e-3

bool eg_adam_create(EgAdam *adam, size_t weight_count, EgError *error) {
    *adam = (EgAdam){0, eg_alloc(weight_count, sizeof(eg_real), error),
                     eg_alloc(weight_count, sizeof(eg_real), error)};
    if (adam->means && adam->squares)
        return true;
    eg_adam_free(adam);
    return false;
}

void eg_adam_free(EgAdam *adam) {
    free(adam->means);
    free(adam->squares);
    *adam = (EgAdam){0};
}

double eg_learning_rate(const EgHyperparameters *hyperparameters, uint64_t step, uint64_t total) {
    enum { LONGEST_WARM_UP = 500 };
    double warm_up = fmin(WARM_UP * (double)total, LONGEST_WARM_UP);
    double rate =
        hyperparameters->training[EG_LEARNING_RATE] * fmin((double)(step + 1) / warm_up, 1);
    if (hyperparameters->training[EG_SCHEDULE] == EG_SCHEDULE_CONSTANT)
        return rate;
    double remaining = (1 + cos(M_PI * (double)step / (double)total)) / 2;
    return rate * (FINAL_RATE + (1 - FINAL_RATE) * remaining);
}

bool eg_adam_step(EgAdam *adam, EgNetwork *network, const eg_real *gradient, double rate,
                  EgError *error) {
    const double *settings = network->hyperparameters.training;
    double square = 0;
    for (size_t i = 0; i < network->weight_count; i++)
        square += (double)gradient[i] * gradient[i];
    if (!(square <= FLT_MAX))
        return eg_fail(error, EG_DIVERGED, "the gradient is not finite");
    double clip = settings[EG_GRADIENT_CLIP], norm = sqrt(square);
    double scale = clip > 0 && norm > clip ? clip / norm : 1;

    adam->steps++;
    network->revision++;
    double mean_share = 1 - pow(MEAN_DECAY, (double)adam->steps);
    double square_share = 1 - pow(SQUARE_DECAY, (double)adam->steps);
    for (size_t i = 0; i < network->weight_count; i++) {
        double g = scale * gradient[i];
        double mean = MEAN_DECAY * adam->means[i] + (1 - MEAN_DECAY) * g;
        double mean_square = SQUARE_DECAY * adam->squares[i] + (1 - SQUARE_DECAY) * g * g;
        double weight = network->weights[i] * (1 - rate * settings[EG_WEIGHT_DECAY]) -
                        rate * mean / mean_share / (sqrt(mean_square / square_share) + EPSILON);
        if (!(fabs(weight) <= FLT_MAX))
            return eg_fail(error, EG_DIVERGED, "a weight is not finite");
        adam->means[i] = (eg_real)mean;
        adam->squares[i] = (eg_real)mean_square;
        network->weights[i] = (eg_real)weight;
    }
    return true;
}
