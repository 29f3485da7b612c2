#include "core/solver/plasticity.h"

#include "core/base/memory.h"
#include "core/solver/cg.h"
#include "core/solver/flow.h"
#include "core/solver/fourier.h"
#include "core/tensor/mandel.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

enum { MAX_NEWTON_STEPS = 40, MAX_LINE_STEPS = 8, FINEST_CUT = 1024 };
enum { REFERENCE_LIFE = 4 }; /* Newton steps */
static const double DEFAULT_TOLERANCE = 1e-5;

/* The mean stress errs by far less than the field does, so the residual may be this many times the
 * tolerance. */
static const double RESIDUAL_ALLOWANCE = 10;

/* How far a linear solve reduces the residual. */
static const double FORCING = 0.05;

/* How much of the last change between increments a guess carries on; transients die away. */
static const double TREND = 0.8;

/* A step of the loading, or a part of one. */
typedef struct {
    double strain[6]; /* the imposed increment */
    double *unknowns; /* [cg.size] the increment of the rest of the field */
} Increment;

typedef struct {
    EgSolveOptions options;
    double progress;
    EgFourier fourier;
    EgFlow flow;
    EgCg cg;
    Increment now, past[2]; /* the latest first */
    double stress[6];       /* the mean of the last evaluation */
    double peak_stress[6];  /* the largest accepted one, which sets the scale near zero stress */
    double free_strain[6];  /* accumulated in the stress-free components */
} Plastic;

static void apply(void *context, const double *unknowns, double *forces) {
    Plastic *solver = context;
    double stress[6];
    eg_fourier_strain(&solver->fourier, (double[6]){0}, unknowns);
    eg_flow_apply_tangents(&solver->flow, solver->fourier.field);
    eg_fourier_forces(&solver->fourier, 1, forces, stress);
}

static void precondition(void *context, const double *forces, double *unknowns) {
    eg_fourier_precondition(&((Plastic *)context)->fourier, forces, unknowns);
}

/* Lets a linear solve be cancelled, without passing on its own fraction. */
static bool report_unchanged(void *context, double fraction) {
    (void)fraction;
    Plastic *solver = context;
    EgError cancelled;
    return eg_solve_report(&solver->options, solver->progress, &cancelled);
}

/* Finds the stresses, tangents and residual of the present increment. */
static bool evaluate(Plastic *solver, EgError *error) {
    eg_fourier_strain(&solver->fourier, solver->now.strain, solver->now.unknowns);
    if (!eg_flow_try(&solver->flow, fmin(solver->options.tolerance, DEFAULT_TOLERANCE),
                     solver->fourier.field))
        return eg_fail(error, EG_NOT_CONVERGED, "the slip in a voxel could not be solved");
    eg_fourier_forces(&solver->fourier, -1, solver->cg.residual, solver->stress);
    return true;
}

/* Moves along cg.solution. The energy is convex along it and falls at first with the slope
 * -cg.work, so only a step that overshoots the minimum by much is drawn back, by the secant. */
static bool search_line(Plastic *solver, EgError *error) {
    EgCg *cg = &solver->cg;
    double taken = 0, length = 1;
    for (int attempt = 0; attempt < MAX_LINE_STEPS; attempt++) {
        cblas_daxpy((int)cg->size, length - taken, cg->solution, 1, solver->now.unknowns, 1);
        taken = length;
        double slope =
            evaluate(solver, error) ? -eg_cg_dot(cg, cg->residual, cg->solution) : INFINITY;
        if (slope <= cg->work / 2)
            return true;
        length *= fmax(0.25, cg->work / (cg->work + slope));
    }
    return eg_fail(error, EG_NOT_CONVERGED, "the line search found no better field");
}

static double complementary_energy(double compliance[6][6], const double stress[6]) {
    double strain[6];
    eg_mandel_apply(compliance, stress, strain);
    return eg_mandel_dot(stress, strain);
}

/* What the residual's measure must fall to. Stress that is left in a stress-free component shows in
 * the answer at full size, so it gets no allowance. */
static double residual_target(const Plastic *solver, double compliance[6][6], double measure) {
    const double *stress = solver->stress, *peak = solver->peak_stress, *left = solver->cg.residual;
    double allowed = pow(solver->options.tolerance, 2);
    double target =
        allowed * pow(RESIDUAL_ALLOWANCE, 2) *
        fmax(complementary_energy(compliance, stress), complementary_energy(compliance, peak));
    double limit = allowed * fmax(eg_mandel_dot(stress, stress), eg_mandel_dot(peak, peak));
    double left_squared = eg_mandel_dot(left, left);
    return left_squared > limit ? fmin(target, measure * (limit / left_squared)) : target;
}

/* Takes the mean tangent as the preconditioner's medium, and gives its compliance. */
static bool renew_reference(Plastic *solver, double compliance[6][6], EgError *error) {
    if (!eg_mandel_invert(solver->flow.mean_tangent, compliance))
        return eg_fail(error, EG_NOT_CONVERGED, "the mean tangent is not positive definite");
    return eg_fourier_set_reference(&solver->fourier, solver->flow.mean_tangent, error);
}

static bool equilibrate(Plastic *solver, EgError *error) {
    EgSolveOptions linear = solver->options;
    linear.progress = report_unchanged;
    linear.context = solver;
    double compliance[6][6];
    if (!evaluate(solver, error))
        return false;
    for (int iteration = 0; iteration < MAX_NEWTON_STEPS; iteration++) {
        if (iteration % REFERENCE_LIFE == 0 && !renew_reference(solver, compliance, error))
            return false;
        double measure = eg_cg_measure(&solver->cg);
        double target = residual_target(solver, compliance, measure);
        if (measure <= target)
            return true;
        EgCgGoal goal = {.absolute = fmax(FORCING * FORCING * measure, target / 2)};
        if (!eg_cg_solve(&solver->cg, goal, &linear, error) || !search_line(solver, error))
            return false;
    }
    return eg_fail(error, EG_NOT_CONVERGED, "%d Newton steps did not reach equilibrium",
                   MAX_NEWTON_STEPS);
}

/* How many times the past increment's strain the present one is, or zero if the path has turned. */
static double continuation(const Increment *now, const Increment *past) {
    double along = eg_mandel_dot(now->strain, past->strain);
    double past_squared = eg_mandel_dot(past->strain, past->strain);
    bool straight = along > 0.99 * sqrt(past_squared * eg_mandel_dot(now->strain, now->strain));
    return straight ? along / past_squared : 0;
}

/* Guesses the unknowns: in proportion to the last increment on a straight path, and with the trend
 * of the last two when the steps are equal as well. */
static void predict(Plastic *solver) {
    Increment *now = &solver->now, *past = solver->past;
    double ratio = continuation(now, &past[0]);
    bool steady = fabs(ratio - 1) < 0.01 && fabs(continuation(now, &past[1]) - 1) < 0.01;
    double trend = steady ? TREND : 0;
    for (size_t i = 0; i < solver->cg.size; i++)
        now->unknowns[i] = (ratio + trend) * past[0].unknowns[i] - trend * past[1].unknowns[i];
}

static void accept(Plastic *solver) {
    eg_flow_accept(&solver->flow);
    if (eg_mandel_dot(solver->stress, solver->stress) >
        eg_mandel_dot(solver->peak_stress, solver->peak_stress))
        memcpy(solver->peak_stress, solver->stress, sizeof solver->stress);
    for (int m = 0; m < 6; m++)
        solver->free_strain[m] += solver->now.unknowns[m];
    Increment oldest = solver->past[1];
    solver->past[1] = solver->past[0];
    solver->past[0] = solver->now;
    solver->now = oldest;
}

/* Crosses one step in parts of 1 / FINEST_CUT, halving after a failure and doubling again when the
 * parts line up. */
static bool advance(Plastic *solver, const EgLoading *loading, size_t step, EgError *error) {
    for (int done = 0, parts = FINEST_CUT; done < FINEST_CUT;) {
        double share = (double)parts / FINEST_CUT;
        solver->progress = ((double)step + (double)done / FINEST_CUT) / (double)loading->steps;
        if (!eg_solve_report(&solver->options, solver->progress, error))
            return false;
        for (int m = 0; m < 6; m++)
            solver->now.strain[m] =
                share * (loading->strains[step][m] - (step ? loading->strains[step - 1][m] : 0));
        eg_flow_set_duration(
            &solver->flow, share * (loading->times[step] - (step ? loading->times[step - 1] : 0)));
        predict(solver);
        EgError failure;
        bool ok = equilibrate(solver, &failure);
        if (ok) {
            accept(solver);
            done += parts;
            parts *= done % (2 * parts) == 0 ? 2 : 1;
        } else if (failure.status == EG_NOT_CONVERGED && parts > 1) {
            eg_flow_revert(&solver->flow);
            parts /= 2;
        } else {
            *error = failure;
            if (failure.status == EG_NOT_CONVERGED)
                eg_error_prefix(error,
                                "step %zu of %zu did not converge, even in %d parts: ", step + 1,
                                loading->steps, FINEST_CUT);
            return false;
        }
    }
    return true;
}

static bool allocate(Plastic *solver, EgError *error) {
    size_t size = solver->fourier.size;
    solver->cg = (EgCg){size, apply, precondition, .context = solver};
    return eg_cg_allocate(&solver->cg, error) &&
           (solver->now.unknowns = eg_alloc(size, sizeof(double), error)) &&
           (solver->past[0].unknowns = eg_alloc(size, sizeof(double), error)) &&
           (solver->past[1].unknowns = eg_alloc(size, sizeof(double), error));
}

bool eg_plastic_stresses(const EgMicrostructure *microstructure, const EgLoading *loading,
                         const EgSolveOptions *options, double (*stresses)[6], double (*strains)[6],
                         EgError *error) {
    Plastic solver = {0};
    bool ok = eg_solve_options_resolve(options, DEFAULT_TOLERANCE, &solver.options, error) &&
              eg_microstructure_check(microstructure, error) && eg_loading_check(loading, error) &&
              eg_flow_create(&solver.flow, microstructure, error) &&
              eg_fourier_create(&solver.fourier, microstructure, loading->stress_free, error) &&
              allocate(&solver, error);
    for (size_t step = 0; ok && step < loading->steps; step++) {
        ok = advance(&solver, loading, step, error);
        for (int m = 0; ok && m < 6; m++) {
            stresses[step][m] = loading->stress_free[m] ? 0 : solver.stress[m];
            if (strains)
                strains[step][m] = loading->strains[step][m] + solver.free_strain[m];
        }
    }
    ok = ok && eg_solve_report(&solver.options, 1, error);
    free(solver.now.unknowns);
    free(solver.past[0].unknowns);
    free(solver.past[1].unknowns);
    eg_cg_free(&solver.cg);
    eg_fourier_free(&solver.fourier);
    eg_flow_free(&solver.flow);
    return ok;
}
