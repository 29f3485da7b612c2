/* A sequence of tensors cut into legs, within each of which all are multiples of one direction.
 * What depends on the direction alone is then computed once a leg. Proportional loading, cyclic or
 * not, is a single leg. Start from {0}. */
#ifndef EG_MODEL_LEGS_H
#define EG_MODEL_LEGS_H

#include "core/base/error.h"

#include <stddef.h>

typedef struct {
    size_t first, end;   /* its steps */
    double direction[6]; /* a unit Mandel vector; zero only if every tensor is */
} EgLeg;

typedef struct {
    size_t count;
    EgLeg *items;       /* [count], in order */
    double *amplitudes; /* [steps] of either sign; times the direction, that step's tensor */
} EgLegs;

/* Of tensors [steps], or of their increments from zero on. Replaces what it held. */
bool eg_legs_find(EgLegs *legs, double (*tensors)[6], size_t steps, bool increments,
                  EgError *error);
void eg_legs_free(EgLegs *legs);

#endif
