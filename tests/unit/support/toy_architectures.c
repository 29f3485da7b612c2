#include "tests/unit/support/toy_architectures.h"

#include "core/base/memory.h"
#include "core/microstructure/means.h"
#include "core/tensor/mandel.h"

#include <math.h>
#include <string.h>

enum { PATHS = 3 };

typedef struct {
    size_t starts[PATHS];
} Layout;

typedef struct {
    double terms[PATHS][6][6];
} Prepared;

static bool build(EgNetwork *network, __attribute__((unused)) EgError *error) {
    static const char *const NAMES[PATHS] = {"voigt", "reuss", "identity"};
    Layout *layout = network->layout;
    for (size_t path = 0; path < PATHS; path++)
        if (eg_network_add_path(network, NAMES[path], (EgCoupling){2, 0, 2})) {
            layout->starts[path] = eg_network_add_block(network, 1, "%s", NAMES[path]);
            network->operations += 72;
        }
    return true;
}

static void initialize(EgNetwork *network, __attribute__((unused)) EgRandom *random) {
    network->weights[0] = 1;
}

static void *prepare(__attribute__((unused)) const EgNetwork *network,
                     const EgMicrostructure *microstructure, size_t *bytes, EgError *error) {
    Prepared prepared = {0};
    if (!eg_stiffness_means(microstructure, prepared.terms[0], prepared.terms[1], error))
        return NULL;
    eg_mandel_isotropic(1e5 / 3, 1e5 / 2, prepared.terms[2]);
    *bytes = sizeof prepared;
    return eg_duplicate(&prepared, 1, sizeof prepared, error);
}

static void free_workspace(__attribute__((unused)) void *workspace) {
}

static double weight_of(const EgNetwork *network, size_t path) {
    const Layout *layout = network->layout;
    return network->paths[path].active ? network->weights[layout->starts[path]] : 0;
}

static bool stiffness(const EgPass *pass, double sum[6][6],
                      __attribute__((unused)) EgError *error) {
    Prepared prepared = *(const Prepared *)pass->prepared;
    memset(sum, 0, sizeof(double[6][6]));
    for (size_t path = 0; path < PATHS; path++)
        eg_mandel_add_scaled(sum, weight_of(pass->network, path), prepared.terms[path]);
    return true;
}

static void stiffness_backward(const EgPass *pass, double upstream[6][6], eg_real *gradient) {
    const Layout *layout = pass->network->layout;
    const Prepared *prepared = pass->prepared;
    for (size_t path = 0; path < PATHS; path++)
        for (int i = 0; pass->network->paths[path].active && i < 6; i++)
            gradient[layout->starts[path]] +=
                (eg_real)eg_mandel_dot(upstream[i], prepared->terms[path][i]);
}

static bool forward(const EgPass *pass, const EgLoading *loading, double (*stresses)[6],
                    EgError *error) {
    double sum[6][6];
    stiffness(pass, sum, error);
    for (size_t step = 0; step < loading->steps; step++)
        eg_mandel_apply(sum, loading->strains[step], stresses[step]);
    return true;
}

static void backward(const EgPass *pass, const EgLoading *loading, double (*stress_gradients)[6],
                     eg_real *gradient) {
    double upstream[6][6] = {0};
    for (size_t step = 0; step < loading->steps; step++)
        for (int i = 0; i < 36; i++)
            upstream[i / 6][i % 6] += stress_gradients[step][i / 6] * loading->strains[step][i % 6];
    stiffness_backward(pass, upstream, gradient);
}

static bool screen(__attribute__((unused)) const EgNetwork *network,
                   __attribute__((unused)) const void *prepared, const EgLoading *loading,
                   EgWarnings *warnings, EgError *error) {
    if (loading->steps > 30)
        eg_warn(warnings, "long_history", "The history is long.");
    return loading->steps <= 50 || eg_fail(error, EG_TOO_LARGE, "the history is too long");
}

static double path_magnitude(const EgNetwork *network, size_t path) {
    return fabs(weight_of(network, path));
}

static bool connected(__attribute__((unused)) const EgNetwork *network, const bool *active) {
    return active[0] || active[1];
}

#define SHARED                                                                                     \
    .layout_size = sizeof(Layout), .build = build, .initialize = initialize, .prepare = prepare,   \
    .free_prepared = free, .free_workspace = free_workspace, .path_magnitude = path_magnitude,     \
    .connected = connected

const EgArchitecture TOY_LINEAR = {.name = "toy_linear",
                                   .behaviour = EG_ELASTIC,
                                   SHARED,
                                   .stiffness = stiffness,
                                   .stiffness_backward = stiffness_backward};
const EgArchitecture TOY_PLASTIC = {.name = "toy_plastic",
                                    .behaviour = EG_PLASTIC,
                                    SHARED,
                                    .forward = forward,
                                    .backward = backward,
                                    .screen = screen};
