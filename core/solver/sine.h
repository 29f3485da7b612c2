/* The three-dimensional DST-I, unnormalized as in FFTW: applied twice, it multiplies by the product
 * of 2 (n + 1) over the axes. A short axis is faster as a matrix product than through FFTW. */
#ifndef EG_SOLVER_SINE_H
#define EG_SOLVER_SINE_H

#include "core/base/error.h"
#include "core/tensor/planner.h"

enum { EG_SINE_LONGEST_MATRIX = 128 };

typedef struct {
    size_t shape[3], count;
    double *values;      /* [z][y][x]; transforming changes this pointer */
    double *spare;       /* [count] */
    double *matrices[3]; /* [n][n], or NULL where the axis has a plan */
    fftw_plan plans[3];
} EgSine;

/* Axes longer than `longest_matrix` go through FFTW. The shape has passed eg_shape_check. */
bool eg_sine_create(EgSine *sine, const size_t shape[3], size_t longest_matrix, EgError *error);
void eg_sine_free(EgSine *sine);
void eg_sine_transform(EgSine *sine);

#endif
