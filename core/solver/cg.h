/* Preconditioned conjugate gradients for K x = b. K and M are symmetric positive definite, and a
 * residual r is measured by r' M^-1 r, which is an energy. */
#ifndef EG_SOLVER_CG_H
#define EG_SOLVER_CG_H

#include "core/solver/options.h"

typedef struct {
    size_t size;
    void (*apply)(void *context, const double *x, double *product);        /* K x */
    void (*precondition)(void *context, const double *r, double *product); /* M^-1 r */
    void *context;
    double *solution, *residual; /* [size] */
    double *direction, *scratch; /* [size] */
    double work;                 /* b' x of the last solve */
} EgCg;

/* A solve ends when the residual measures at most absolute + relative (energy - b' x). */
typedef struct {
    double absolute, relative, energy;
} EgCgGoal;

/* Allocates the vectors, zeroed, of an EgCg whose first four fields are set. Call eg_cg_free
 * whether or not it succeeds. */
bool eg_cg_allocate(EgCg *cg, EgError *error);
void eg_cg_free(EgCg *cg);

double eg_cg_dot(const EgCg *cg, const double *a, const double *b);

/* The measure of cg->residual. */
double eg_cg_measure(EgCg *cg);

/* Takes b in cg->residual and starts from zero. The options are resolved ones; the progress that
 * it reports may fall. */
bool eg_cg_solve(EgCg *cg, EgCgGoal goal, const EgSolveOptions *options, EgError *error);

#endif
