#include "core/solver/cg.h"

#include "core/base/cpu.h"
#include "core/base/memory.h"

#include <cblas.h>
#include <limits.h>
#include <math.h>
#include <string.h>

bool eg_cg_allocate(EgCg *cg, EgError *error) {
    if (cg->size > INT_MAX)
        return eg_fail(error, EG_TOO_LARGE, "%zu unknowns are more than BLAS can index", cg->size);
    eg_blas_serial();
    cg->solution = eg_alloc(cg->size, sizeof(double), error);
    cg->residual = eg_alloc(cg->size, sizeof(double), error);
    cg->direction = eg_alloc(cg->size, sizeof(double), error);
    cg->scratch = eg_alloc(cg->size, sizeof(double), error);
    return cg->solution && cg->residual && cg->direction && cg->scratch;
}

void eg_cg_free(EgCg *cg) {
    free(cg->solution);
    free(cg->residual);
    free(cg->direction);
    free(cg->scratch);
}

double eg_cg_dot(const EgCg *cg, const double *a, const double *b) {
    return cblas_ddot((int)cg->size, a, 1, b, 1);
}

double eg_cg_measure(EgCg *cg) {
    cg->precondition(cg->context, cg->residual, cg->scratch);
    return eg_cg_dot(cg, cg->residual, cg->scratch);
}

/* Steps along the direction and turns it, in one pass over memory. */
EG_INLINE void advance_body(const EgCg *cg, double step, double kept) {
    double *restrict solution = cg->solution, *restrict direction = cg->direction;
    const double *restrict preconditioned = cg->scratch;
    for (size_t i = 0, size = cg->size; i < size; i++) {
        solution[i] += step * direction[i];
        direction[i] = preconditioned[i] + kept * direction[i];
    }
}

EG_DISPATCH(advance, (const EgCg *cg, double step, double kept), (cg, step, kept))

bool eg_cg_solve(EgCg *cg, EgCgGoal goal, const EgSolveOptions *options, EgError *error) {
    int size = (int)cg->size;
    double first = eg_cg_measure(cg), measure = first;
    cg->work = 0;
    memset(cg->solution, 0, cg->size * sizeof(double));
    memcpy(cg->direction, cg->scratch, cg->size * sizeof(double));
    for (size_t iteration = 0;; iteration++) {
        double target = goal.absolute + goal.relative * (goal.energy - cg->work);
        if (measure <= target && isfinite(target))
            return true;
        if (iteration == options->max_iterations)
            return eg_fail(error, EG_NOT_CONVERGED,
                           "the solver did not converge in %zu iterations: the residual is %.3g "
                           "times what the tolerance allows",
                           iteration, sqrt(measure / fabs(target)));
        double fraction = log(first / measure) / log(first / target);
        if (!eg_solve_report(options, fmin(1, fmax(0, fraction)), error))
            return false;

        cg->apply(cg->context, cg->direction, cg->scratch);
        double step = measure / eg_cg_dot(cg, cg->direction, cg->scratch);
        if (!(isfinite(step) && step > 0))
            return eg_fail(error, EG_NOT_CONVERGED,
                           "the solver did not converge: its matrix is singular to rounding");
        cblas_daxpy(size, -step, cg->scratch, 1, cg->residual, 1);
        cg->work += step * measure;

        double previous = measure;
        measure = eg_cg_measure(cg);
        advance(cg, step, measure / previous);
    }
}
