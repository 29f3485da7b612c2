#include "core/model/network.h"

#include "core/base/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

EgNetwork *eg_network_create(const EgHyperparameters *hyperparameters, EgBoundary boundary,
                             EgScales scales, const bool *active, EgError *error) {
    const EgArchitecture *architecture = hyperparameters->architecture;
    EgNetwork *network = eg_alloc(1, sizeof *network, error);
    if (!network)
        return NULL;
    network->hyperparameters = *hyperparameters;
    network->boundary = boundary;
    network->scales = scales;
    network->revision = 1;
    for (size_t path = 0; path < EG_MAX_PATHS; path++)
        network->paths[path].active = !active || active[path];

    network->layout = eg_alloc(1, architecture->layout_size, error);
    if (!network->layout || !architecture->build(network, error))
        goto failed;
    if (network->overflowed) {
        eg_error_set(error, EG_TOO_LARGE,
                     "these hyperparameters make too large a network; it may have %d parameters in "
                     "%d blocks, and %d paths",
                     EG_MAX_WEIGHTS, EG_MAX_BLOCKS, EG_MAX_PATHS);
        goto failed;
    }
    network->weights = eg_alloc(network->weight_count, sizeof(eg_real), error);
    if (network->weights)
        return network;
failed:
    eg_network_free(network);
    return NULL;
}

EgNetwork *eg_network_copy(const EgNetwork *source, const bool *active, EgError *error) {
    bool kept[EG_MAX_PATHS] = {0};
    for (size_t path = 0; path < source->path_count; path++)
        kept[path] = source->paths[path].active && (!active || active[path]);
    EgNetwork *copy =
        eg_network_create(&source->hyperparameters, source->boundary, source->scales, kept, error);
    for (size_t i = 0; copy && i < copy->block_count; i++) {
        const EgBlock *to = &copy->blocks[i], *from = eg_network_block(source, to->name);
        if (!from || from->count != to->count) {
            eg_error_set(error, EG_INTERNAL, "removing paths changed the block %s", to->name);
            eg_network_free(copy);
            return NULL;
        }
        memcpy(copy->weights + to->start, source->weights + from->start,
               to->count * sizeof(eg_real));
    }
    return copy;
}

void eg_network_free(EgNetwork *network) {
    if (!network)
        return;
    free(network->layout);
    free(network->weights);
    free(network);
}

bool eg_hyperparameters_check(const EgHyperparameters *hyperparameters, EgError *error) {
    for (EgBoundary boundary = EG_KINEMATIC; boundary <= EG_PERIODIC; boundary++) {
        EgNetwork *network =
            eg_network_create(hyperparameters, boundary, (EgScales){1, 1, 1}, NULL, error);
        if (!network)
            return false;
        eg_network_free(network);
    }
    return true;
}

size_t eg_network_active_paths(const EgNetwork *network) {
    size_t count = 0;
    for (size_t path = 0; path < network->path_count; path++)
        count += network->paths[path].active;
    return count;
}

const EgBlock *eg_network_block(const EgNetwork *network, const char *name) {
    for (size_t i = 0; i < network->block_count; i++)
        if (strcmp(network->blocks[i].name, name) == 0)
            return &network->blocks[i];
    return NULL;
}

double eg_network_magnitude(const EgNetwork *network, const EgConvolution *convolutions,
                            size_t count, size_t path) {
    double magnitude = 0;
    for (size_t i = 0; i < count; i++)
        magnitude += eg_convolution_magnitude(&convolutions[i], network->weights, path);
    return magnitude;
}

size_t eg_network_add_block(EgNetwork *network, size_t count, const char *format, ...) {
    size_t start = network->weight_count;
    network->overflowed |= network->block_count == EG_MAX_BLOCKS || count > EG_MAX_WEIGHTS - start;
    if (network->overflowed || count == 0)
        return start;
    EgBlock *block = &network->blocks[network->block_count++];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(block->name, sizeof block->name, format, arguments);
    va_end(arguments);
    block->start = start;
    block->count = count;
    network->weight_count += count;
    return start;
}

const EgProductPath *eg_network_add_path(EgNetwork *network, const char *layer,
                                         EgCoupling coupling) {
    network->overflowed |= network->path_count == EG_MAX_PATHS;
    if (network->overflowed)
        return NULL;
    EgProductPath *path = &network->paths[network->path_count++];
    snprintf(path->layer, sizeof path->layer, "%s", layer);
    snprintf(path->name, sizeof path->name, "%s:%d,%d,%d", layer, coupling.l_in, coupling.l_filter,
             coupling.l_out);
    path->l_in = coupling.l_in;
    path->l_filter = coupling.l_filter;
    path->l_out = coupling.l_out;
    return path->active ? path : NULL;
}

void eg_network_add_convolution(EgNetwork *network, const char *layer, EgConvolution *convolution) {
    for (int l = 0; l <= 2; l += 2)
        convolution->self_start[l / 2] = eg_network_add_block(
            network, eg_convolution_self_size(convolution, l), "%s:self%d", layer, l);
    convolution->path_count = 0;
    for (size_t coupling = 0; coupling < EG_COUPLINGS; coupling++) {
        size_t size = eg_convolution_path_size(convolution, coupling);
        const EgProductPath *path =
            size ? eg_network_add_path(network, layer, EG_COUPLING_ORDERS[coupling]) : NULL;
        if (path)
            convolution->paths[convolution->path_count++] =
                (EgConvolutionPath){coupling, eg_network_add_block(network, size, "%s", path->name),
                                    (size_t)(path - network->paths)};
    }
}
