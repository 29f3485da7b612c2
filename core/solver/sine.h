/* Multiplies a grid by a matrix that is diagonal in the sine basis: a DST-I, a gain for each mode,
 * and the DST-I again. As in FFTW, the two transforms multiply by 2 (n + 1) for each axis.
 *
 * Sines are even or odd about the middle of an axis. The tuned kernel folds the grid into the eight
 * octants of such symmetry, and transforms each with matrices of half the size, inside the cache.
 */
#ifndef EG_SOLVER_SINE_H
#define EG_SOLVER_SINE_H

#include "core/base/error.h"
#include "core/tensor/planner.h"

enum { EG_SINE_LONGEST_MATRIX = 1024 };

typedef struct {
    size_t shape[3];
    size_t half[3], octant; /* the shape of an octant, and its size */
    size_t count;           /* places for modes; some may be unused */
    double *values;         /* [count] */
    double *spare;          /* [octant] */
    double *matrices[3];    /* [forward, back][even, odd][half][half] */
    fftw_plan plan;         /* NULL with matrices */
} EgSine;

/* A grid with an axis longer than `longest_matrix` goes through FFTW. The shape has passed
 * eg_shape_check. */
bool eg_sine_create(EgSine *sine, const size_t shape[3], size_t longest_matrix, EgError *error);
void eg_sine_free(EgSine *sine);

/* Where the gains keep the mode with x + 1 half waves along the first axis, and so on. */
size_t eg_sine_place(const EgSine *sine, size_t x, size_t y, size_t z);

/* `gains` is [count], with zero in the unused places. Point (x, y, z) of `in` and of `out` is at
 * x + y row + z layer. */
void eg_sine_filter(const EgSine *sine, const double *gains, const double *in, double *out,
                    size_t row, size_t layer);

#endif
