#include "core/solver/sine.h"

#include "core/base/cpu.h"
#include "core/base/memory.h"

#include <cblas.h>
#include <math.h>

static bool prepare_matrix(EgSine *sine, int axis, EgError *error) {
    size_t n = sine->shape[axis];
    double *matrix = sine->matrices[axis] = eg_alloc(eg_size_product(n, n), sizeof *matrix, error);
    if (!matrix)
        return false;
    for (size_t j = 0; j < n; j++)
        for (size_t k = 0; k <= j; k++)
            matrix[j * n + k] = matrix[k * n + j] =
                2 * sin(M_PI * (double)((j + 1) * (k + 1) % (2 * n + 2)) / (double)(n + 1));
    return true;
}

static bool prepare_plan(EgSine *sine, int axis, EgError *error) {
    int n = (int)sine->shape[axis], lines = (int)(sine->count / sine->shape[axis]);
    eg_planner_lock();
    sine->plans[axis] =
        fftw_plan_many_r2r(1, &n, lines, sine->values, NULL, 1, n, sine->spare, NULL, lines, 1,
                           &(fftw_r2r_kind){FFTW_RODFT00}, FFTW_ESTIMATE);
    eg_planner_unlock();
    return sine->plans[axis] || eg_fail(error, EG_INTERNAL, "FFTW has no sine transform of %d", n);
}

bool eg_sine_create(EgSine *sine, const size_t shape[3], size_t longest_matrix, EgError *error) {
    *sine =
        (EgSine){.shape = {shape[0], shape[1], shape[2]}, .count = shape[0] * shape[1] * shape[2]};
    eg_blas_serial();
    sine->values = eg_alloc(sine->count, sizeof *sine->values, error);
    sine->spare = eg_alloc(sine->count, sizeof *sine->spare, error);
    bool ok = sine->values && sine->spare;
    for (int axis = 0; ok && axis < 3; axis++)
        ok = shape[axis] <= longest_matrix ? prepare_matrix(sine, axis, error)
                                           : prepare_plan(sine, axis, error);
    if (!ok)
        eg_sine_free(sine);
    return ok;
}

void eg_sine_free(EgSine *sine) {
    free(sine->values);
    free(sine->spare);
    for (int axis = 0; axis < 3; axis++) {
        free(sine->matrices[axis]);
        eg_plan_free(sine->plans[axis]);
    }
    *sine = (EgSine){0};
}

/* Each pass transforms the fastest axis and makes it the slowest, so three restore the order. */
void eg_sine_transform(EgSine *sine) {
    for (int axis = 0; axis < 3; axis++) {
        int n = (int)sine->shape[axis], lines = (int)(sine->count / sine->shape[axis]);
        double *in = sine->values, *out = sine->spare;
        if (sine->matrices[axis])
            cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, n, lines, n, 1,
                        sine->matrices[axis], n, in, n, 0, out, lines);
        else
            fftw_execute_r2r(sine->plans[axis], in, out);
        sine->values = out;
        sine->spare = in;
    }
}
