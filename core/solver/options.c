#include "core/solver/options.h"

enum { DEFAULT_MAX_ITERATIONS = 10000 };

bool eg_solve_options_resolve(const EgSolveOptions *given, double default_tolerance,
                              EgSolveOptions *resolved, EgError *error) {
    *resolved = given ? *given : (EgSolveOptions){0};
    if (resolved->tolerance == 0)
        resolved->tolerance = default_tolerance;
    if (resolved->max_iterations == 0)
        resolved->max_iterations = DEFAULT_MAX_ITERATIONS;
    if (!(resolved->tolerance >= 1e-12 && resolved->tolerance <= 1e-2))
        return eg_fail(error, EG_INVALID, "tolerance is %g; it must be from 1e-12 to 0.01",
                       resolved->tolerance);
    return true;
}

bool eg_solve_report(const EgSolveOptions *options, double fraction, EgError *error) {
    if (options->progress && !options->progress(options->context, fraction))
        return eg_fail(error, EG_CANCELLED, "the solve was cancelled");
    return true;
}
