#include "core/model/legs.h"

#include "core/base/memory.h"
#include "core/tensor/mandel.h"

#include <math.h>

/* What rounding may leave across the direction, relative to the tensors that were subtracted. */
#define ROUNDING 1e-12

static double norm(const double tensor[6]) {
    return sqrt(eg_mandel_dot(tensor, tensor));
}

static double distance_from_line(const double tensor[6], const double direction[6]) {
    double along = eg_mandel_dot(tensor, direction), across[6];
    for (int i = 0; i < 6; i++)
        across[i] = tensor[i] - along * direction[i];
    return norm(across);
}

bool eg_legs_find(EgLegs *legs, double (*tensors)[6], size_t steps, bool increments,
                  EgError *error) {
    eg_legs_free(legs);
    legs->count = 1;
    legs->items = eg_alloc(steps, sizeof *legs->items, error);
    legs->amplitudes = eg_alloc(steps, sizeof *legs->amplitudes, error);
    if (!legs->items || !legs->amplitudes) {
        eg_legs_free(legs);
        return false;
    }
    EgLeg *leg = legs->items;
    for (size_t step = 0; step < steps; step++) {
        double tensor[6];
        for (int i = 0; i < 6; i++)
            tensor[i] = tensors[step][i] - (increments && step ? tensors[step - 1][i] : 0);
        double size = norm(tensor);
        if (distance_from_line(tensor, leg->direction) > ROUNDING * (size + norm(tensors[step]))) {
            if (norm(leg->direction) > 0) {
                leg = &legs->items[legs->count++];
                leg->first = step;
            }
            for (int i = 0; i < 6; i++)
                leg->direction[i] = tensor[i] / size;
        }
        legs->amplitudes[step] = eg_mandel_dot(tensor, leg->direction);
        leg->end = step + 1;
    }
    return true;
}

void eg_legs_free(EgLegs *legs) {
    free(legs->items);
    free(legs->amplitudes);
    *legs = (EgLegs){0};
}
