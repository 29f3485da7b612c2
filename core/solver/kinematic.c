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
} Kinematic;

static void apply(void *context, const double *displacement, double *force) {
    Kinematic *solver = context;
    double stress[6];
    eg_hex8_forces(solver->medium, (double[6]){0}, displacement, force, stress);
}

static void clear_boundary(const size_t shape[3], size_t pitch, double *nodes) {
    size_t row = shape[0], layer = row * shape[1], voxels = layer * shape[2];
    memset(nodes, 0, layer * sizeof *nodes);
    for (size_t start = layer; start < voxels; start += layer) {
        memset(nodes + start, 0, row * sizeof *nodes);
        for (size_t at = row; at < layer; at += row)
            nodes[start + at] = 0;
    }
    memset(nodes + voxels, 0, (pitch - voxels) * sizeof *nodes);
}

static void precondition(void *context, const double *force, double *displacement) {
    const Kinematic *solver = context;
    const size_t *shape = solver->medium->microstructure->shape;
    size_t row = shape[0], layer = row * shape[1];
    for (size_t i = 0; i < 3; i++) {
        size_t first_interior = i * solver->pitch + 1 + row + layer;
        eg_sine_filter(&solver->sine, solver->compliances + i * solver->sine.count,
                       force + first_interior, displacement + first_interior, row, layer);
        clear_boundary(shape, solver->pitch, displacement + i * solver->pitch);
    }
}

/* Inverts the diagonal, in the sine basis, of the matrix of the uniform Voigt medium. Each term is
 * a one-dimensional stiffness along one axis times one-dimensional masses along the others. */
static void fill_compliances(Kinematic *solver, double *scratch) {
    const EgMedium *medium = solver->medium;
    const size_t *n = solver->sine.shape;
    double *cosines[3] = {scratch, scratch + n[0], scratch + n[0] + n[1]};
    double moduli[3][3], scale = 8 * (double)eg_voxel_count(medium->microstructure);
    for (int axis = 0; axis < 3; axis++) {
        for (size_t k = 0; k < n[axis]; k++)
            cosines[axis][k] = cos(M_PI * (double)(k + 1) / (double)(n[axis] + 1));
        for (int i = 0; i < 3; i++)
            moduli[i][axis] =
                (i == axis ? medium->voigt[i][i] : medium->voigt[6 - i - axis][6 - i - axis] / 2) *
                scale / pow(medium->microstructure->spacing[axis], 2) * 2 / 9;
    }
    for (size_t row = 0; row < 3 * n[2] * n[1]; row++) {
        size_t i = row / (n[2] * n[1]), y = row % n[1], z = row / n[1] % n[2];
        double *compliances = solver->compliances + i * solver->sine.count;
        double cy = cosines[1][y], cz = cosines[2][z];
        double along = moduli[i][0] * (2 + cy) * (2 + cz);
        double across = moduli[i][1] * (1 - cy) * (2 + cz) + moduli[i][2] * (2 + cy) * (1 - cz);
        for (size_t x = 0; x < n[0]; x++)
            compliances[eg_sine_place(&solver->sine, x, y, z)] =
                1 / (along * (1 - cosines[0][x]) + across * (2 + cosines[0][x]));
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
              eg_cg_allocate(&cg, error);
    if (ok) {
        double opposite[6], voxels = (double)eg_voxel_count(medium->microstructure);
        for (int m = 0; m < 6; m++)
            opposite[m] = -strain[m];
        fill_compliances(&solver, cg.scratch);
        eg_hex8_forces(medium, opposite, cg.solution, cg.residual, stress);
        goal.absolute *= voxels;
        goal.energy *= voxels;
        ok = eg_cg_solve(&cg, goal, options, error);
    }
    if (ok)
        eg_hex8_forces(medium, strain, cg.solution, cg.residual, stress);
    eg_cg_free(&cg);
    eg_sine_free(&solver.sine);
    free(solver.compliances);
    return ok;
}
