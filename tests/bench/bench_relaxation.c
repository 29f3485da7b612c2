/* The whole stiffness of a new microstructure: `relaxation`, preparation included, against the
 * solver at a tolerance of 1e-4. Each has one thread, and they take turns on the same samples. */
#include "core/solver/elasticity.h"
#include "core/tensor/rotation.h"
#include "tests/bench/support/elastic_study.h"

#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <time.h>

enum { SOLVED = 12, PREDICTED = 10, TARGET = 100 }; /* PREDICTED for each that is solved */

typedef struct {
    double solver, model; /* processor seconds for one microstructure */
    double error_squares, squares;
} Totals;

static double seconds(void) {
    struct timespec now;
    return clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now) == 0
               ? (double)now.tv_sec + 1e-9 * (double)now.tv_nsec
               : NAN;
}

/* Adds the time to `total`. The prediction has no steps, and is already freed. */
static bool predict(const EgModel *model, const EgMicrostructure *microstructure,
                    EgStressPrediction *answer, double *total, EgError *error) {
    double start = seconds();
    EgStressPrediction prediction = {0};
    EgPrepared *prepared = eg_model_prepare(model, microstructure, error);
    bool ok = prepared && eg_model_predict(model, prepared, NULL, &prediction, error);
    *answer = prediction;
    eg_stress_prediction_free(&prediction);
    eg_prepared_free(prepared);
    *total += seconds() - start;
    return ok;
}

static bool compare(const EgMicrostructure *microstructure, EgStressPrediction *prediction,
                    Totals *totals, EgError *error) {
    double solved[6][6], start = seconds();
    if (!eg_elastic_stiffness(microstructure, EG_KINEMATIC, &(EgSolveOptions){.tolerance = 1e-4},
                              solved, error))
        return false;
    totals->solver += seconds() - start;
    for (int i = 0; i < 36; i++) {
        totals->error_squares += pow(prediction->stiffness[i / 6][i % 6] - solved[i / 6][i % 6], 2);
        totals->squares += pow(solved[i / 6][i % 6], 2);
    }
    return true;
}

static bool race(const EgModel *model, EgError *error) {
    EgRecipe recipe = cubic_recipe();
    Totals totals = {0};
    for (uint64_t index = 0; index < (uint64_t)SOLVED * PREDICTED; index++) {
        EgStressPrediction prediction;
        EgMicrostructure *microstructure = eg_recipe_microstructure(&recipe, 2, index, error);
        bool ok = microstructure &&
                  predict(model, microstructure, &prediction, &totals.model, error) &&
                  (index % PREDICTED > 0 || compare(microstructure, &prediction, &totals, error));
        eg_microstructure_free(microstructure);
        if (!ok)
            return false;
    }
    double solver = totals.solver / SOLVED, predicted = totals.model / SOLVED / PREDICTED;
    printf("stiffness of a new microstructure, 25^3 voxels, kinematic, one thread each\n");
    printf("  solver to 1e-4  %8.2f ms\n", 1e3 * solver);
    printf("  relaxation      %8.2f ms   off by %.1e of the stiffness\n", 1e3 * predicted,
           sqrt(totals.error_squares / totals.squares));
    printf("  ratio           %8.0f      target %d\n", solver / predicted, TARGET);
    return true;
}

/* The least time of three, when every voxel is a grain of its own. */
static bool time_noise(const EgModel *model, size_t edge, double *least, EgError *error) {
    size_t voxels = edge * edge * edge;
    EgMicrostructure *noise =
        eg_microstructure_create((size_t[]){edge, edge, edge}, voxels, 1, error);
    if (!noise)
        return false;
    EgRandom random = eg_random_stream(3, edge);
    noise->materials[0] = *eg_builtin_material("fe");
    for (uint32_t voxel = 0; voxel < voxels; voxel++) {
        noise->grain_ids[voxel] = voxel;
        eg_rotation_random(&random, noise->rotations[voxel]);
    }
    bool ok = true;
    *least = INFINITY;
    for (int trial = 0; ok && trial < 3; trial++) {
        double time = 0;
        ok = predict(model, noise, &(EgStressPrediction){0}, &time, error);
        *least = fmin(*least, time);
    }
    eg_microstructure_free(noise);
    return ok;
}

static bool report_growth(const EgModel *model, EgError *error) {
    double small, large;
    if (!time_noise(model, 32, &small, error) || !time_noise(model, 64, &large, error))
        return false;
    printf("every voxel a grain\n");
    printf("  32^3 voxels     %8.2f ms\n", 1e3 * small);
    printf("  64^3 voxels     %8.2f ms   %.1f times the time; linear gives 8\n", 1e3 * large,
           large / small);
    return true;
}

int main(void) {
    EgError error;
    EgModel *model = train_relaxation(40, 20, &error);
    omp_set_num_threads(1);
    bool ok = model && race(model, &error) && report_growth(model, &error);
    eg_model_free(model);
    if (!ok)
        fprintf(stderr, "bench_relaxation: %s\n", error.message);
    return !ok;
}
