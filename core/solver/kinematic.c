#include "core/solver/kinematic.h"

#include "core/base/memory.h"
#include "core/solver/hex8.h"
#include "core/solver/sine.h"
#include "core/tensor/mandel.h"

#include <math.h>
#include <string.h>

typedef struct {
    const EgMedium *medium;
    size_t pitch;
    EgSine sine;         /* over the interior nodes */
    double *compliances; /* [3][sine.count] the preconditioner in the sine basis */
    double *scratch;     /* a nodal vector */
} Kinematic;

static void apply(void *context, const double *displacement, double *force) {
    Kinematic *solver = context;
    double stress[6];
    eg_hex8_forces(solver->medium, (double[6]){0}, displacement, force, solver->scratch, stress);
}

/* Where a row of interior nodes starts in a nodal vector. */
static size_t row_start(const size_t interior[3], size_t y, size_t z) {
    return 1 + (interior[0] + 1) * (y + 1 + (interior[1] + 1) * (z + 1));
}

static void precondition(void *context, const double *force, double *displacement) {
    Kinematic *solver = context;
    EgSine *sine = &solver->sine;
    const size_t *n = sine->shape;
    memset(displacement, 0, 3 * solver->pitch * sizeof *displacement);
    for (size_t i = 0; i < 3; i++) {
        for (size_t z = 0; z < n[2]; z++)
            for (size_t y = 0; y < n[1]; y++)
                memcpy(sine->values + n[0] * (y + n[1] * z),
                       force + i * solver->pitch + row_start(n, y, z), n[0] * sizeof *force);
        eg_sine_transform(sine);
        for (size_t mode = 0; mode < sine->count; mode++)
            sine->values[mode] *= solver->compliances[i * sine->count + mode];
        eg_sine_transform(sine);
        for (size_t z = 0; z < n[2]; z++)
            for (size_t y = 0; y < n[1]; y++)
                memcpy(displacement + i * solver->pitch + row_start(n, y, z),
                       sine->values + n[0] * (y + n[1] * z), n[0] * sizeof *force);
    }
}

/* Inverts the diagonal, in the sine basis, of the matrix of the uniform Voigt medium. Each term is
 * a one-dimensional stiffness along one axis times one-dimensional masses along the others. */
static void fill_compliances(Kinematic *solver) {
    const EgMedium *medium = solver->medium;
    const size_t *n = solver->sine.shape;
    double *cosines[3] = {solver->scratch, solver->scratch + n[0], solver->scratch + n[0] + n[1]};
    double moduli[3][3], scale = 8 * (double)eg_voxel_count(medium->microstructure);
    for (int axis = 0; axis < 3; axis++) {
        for (size_t k = 0; k < n[axis]; k++)
            cosines[axis][k] = cos(M_PI * (double)(k + 1) / (double)(n[axis] + 1));
        for (int i = 0; i < 3; i++)
            moduli[i][axis] =
                (i == axis ? medium->voigt[i][i] : medium->voigt[6 - i - axis][6 - i - axis] / 2) *
                scale / pow(medium->microstructure->spacing[axis], 2) * 2 / 9;
    }
    double *compliance = solver->compliances;
    for (size_t row = 0; row < 3 * n[2] * n[1]; row++) {
        const double *modulus = moduli[row / (n[2] * n[1])];
        double y = cosines[1][row % n[1]], z = cosines[2][row / n[1] % n[2]];
        double along = modulus[0] * (2 + y) * (2 + z);
        double across = modulus[1] * (1 - y) * (2 + z) + modulus[2] * (2 + y) * (1 - z);
        for (size_t x = 0; x < n[0]; x++)
            *compliance++ = 1 / (along * (1 - cosines[0][x]) + across * (2 + cosines[0][x]));
    }
}

bool eg_kinematic_solve(const EgMedium *medium, const double strain[6], EgCgGoal goal,
                        const EgSolveOptions *options, double stress[6], EgError *error) {
    const size_t *shape = medium->microstructure->shape;
    const size_t interior[3] = {shape[0] - 1, shape[1] - 1, shape[2] - 1};
    if (interior[0] * interior[1] * interior[2] == 0) { /* every node is on the boundary */
        for (int m = 0; m < 6; m++)
            stress[m] = eg_mandel_dot(medium->voigt[m], strain);
        return true;
    }
    Kinematic solver = {.medium = medium, .pitch = eg_hex8_pitch(shape)};
    EgCg cg = {3 * solver.pitch, apply, precondition, .context = &solver};
    bool ok = eg_sine_create(&solver.sine, interior, EG_SINE_LONGEST_MATRIX, error) &&
              (solver.compliances = eg_alloc(solver.sine.count, sizeof(double[3]), error)) &&
              (solver.scratch = eg_alloc(cg.size, sizeof(double), error)) &&
              eg_cg_allocate(&cg, error);
    if (ok) {
        double opposite[6], voxels = (double)eg_voxel_count(medium->microstructure);
        for (int m = 0; m < 6; m++)
            opposite[m] = -strain[m];
        fill_compliances(&solver);
        eg_hex8_forces(medium, opposite, cg.solution, cg.residual, solver.scratch, stress);
        goal.absolute *= voxels;
        goal.energy *= voxels;
        ok = eg_cg_solve(&cg, goal, options, error);
    }
    if (ok)
        eg_hex8_forces(medium, strain, cg.solution, cg.residual, solver.scratch, stress);
    eg_cg_free(&cg);
    eg_sine_free(&solver.sine);
    free(solver.compliances);
    free(solver.scratch);
    return ok;
}
