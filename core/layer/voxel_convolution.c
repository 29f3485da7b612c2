#include "core/layer/voxel_convolution.h"

#include "core/base/memory.h"

#include <string.h>

/* Targets are taken this many at a time through all offsets, so that they stay in the cache. */
enum { TILE = 256 };

/* Returns the number of pairs that the offset gives the targets from `first` to `end`. */
static size_t list_segment(const EgGrid *grid, const EgOffset *offset, size_t first, size_t end,
                           uint16_t *targets, uint16_t *sources) {
    const long n[3] = {(long)grid->shape[0], (long)grid->shape[1], (long)grid->shape[2]};
    long at[3] = {(long)first % n[0], (long)first / n[0] % n[1], (long)first / n[0] / n[1]},
         shift[3];
    for (int axis = 0; axis < 3; axis++)
        shift[axis] = grid->periodic ? (offset->cells[axis] % n[axis] + n[axis]) % n[axis]
                                     : offset->cells[axis];
    size_t count = 0;
    for (size_t target = first; target < end; target++) {
        long source = 0;
        bool inside = true;
        for (int axis = 2; axis >= 0; axis--) {
            long to = at[axis] + shift[axis];
            to -= grid->periodic && to >= n[axis] ? n[axis] : 0;
            inside &= to >= 0 && to < n[axis];
            source = source * n[axis] + to;
        }
        if (inside) {
            targets[count] = (uint16_t)target;
            sources[count++] = (uint16_t)source;
        }
        for (int axis = 0; axis < 3 && ++at[axis] == n[axis]; axis++)
            at[axis] = 0;
    }
    return count;
}

static void list_pairs(EgVoxelConvolution *layer) {
    const EgFoldedKernel *kernel = &layer->kernel;
    size_t cells = eg_grid_cells(&kernel->grid), start = 0;
    for (size_t first = 0; first < cells; first += TILE)
        for (size_t offset = 0; offset < kernel->size.offsets; offset++) {
            size_t count = list_segment(&kernel->grid, &kernel->offsets[offset], first,
                                        first + TILE < cells ? first + TILE : cells,
                                        layer->targets + start, layer->sources + start);
            if (count > 0)
                layer->segments[layer->segment_count++] =
                    (EgSegment){(uint32_t)offset, (uint32_t)start, (uint32_t)count};
            start += count;
        }
}

static bool create_pairs(EgVoxelConvolution *layer, EgError *error) {
    const EgFoldedKernel *kernel = &layer->kernel;
    size_t cells = eg_grid_cells(&kernel->grid), offsets = kernel->size.offsets;
    size_t in_row = eg_pair_stride(kernel->inputs) * sizeof(eg_real);
    size_t out_row = eg_pair_stride(kernel->outputs) * sizeof(eg_real);
    layer->segments = eg_alloc((cells / TILE + 1) * offsets, sizeof(EgSegment), error);
    layer->targets = eg_alloc(kernel->size.pairs, sizeof(uint16_t), error);
    layer->sources = eg_alloc(kernel->size.pairs, sizeof(uint16_t), error);
    layer->matrices = eg_alloc(offsets * kernel->inputs, out_row, error);
    layer->gradients = eg_alloc(offsets * kernel->inputs, out_row, error);
    layer->transposed = eg_alloc(offsets * kernel->outputs, in_row, error);
    layer->field = eg_alloc(cells, in_row > out_row ? in_row : out_row, error);
    if (!layer->segments || !layer->targets || !layer->sources || !layer->matrices ||
        !layer->gradients || !layer->transposed || !layer->field)
        return false;
    list_pairs(layer);
    return true;
}

static bool create(EgVoxelConvolution *layer, const EgConvolution *convolution, const EgGrid *grid,
                   EgError *error) {
    EgFoldedKernel *kernel = &layer->kernel;
    if (!eg_folded_kernel_create(kernel, convolution, grid, error))
        return false;
    layer->is_planar =
        eg_planar_cost(kernel) <
        (double)kernel->size.pairs * (double)(kernel->inputs * eg_pair_stride(kernel->outputs));
    bool ok = layer->is_planar ? eg_planar_create(&layer->planar, kernel, error)
                               : create_pairs(layer, error);
    if (!ok)
        eg_voxel_convolution_free(layer);
    return ok;
}

/* Moves the offset from the last index to the first. */
static void spread_matrices(EgVoxelConvolution *layer) {
    const EgFoldedKernel *kernel = &layer->kernel;
    size_t inputs = kernel->inputs, outputs = kernel->outputs;
    size_t in_stride = eg_pair_stride(inputs), out_stride = eg_pair_stride(outputs);
    for (size_t offset = 0; offset < kernel->size.offsets; offset++)
        for (size_t in = 0; in < inputs; in++)
            for (size_t out = 0; out < outputs; out++) {
                eg_real entry = kernel->matrices[(in * outputs + out) * kernel->stride + offset];
                layer->matrices[(offset * inputs + in) * out_stride + out] = entry;
                layer->transposed[(offset * outputs + out) * in_stride + in] = entry;
            }
}

bool eg_voxel_convolution_update(EgVoxelConvolution *layer, const EgConvolution *convolution,
                                 const EgGrid *grid, const eg_real *weights, uint64_t revision,
                                 EgError *error) {
    if (!eg_folded_kernel_fits(&layer->kernel, convolution, grid)) {
        eg_voxel_convolution_free(layer);
        if (!create(layer, convolution, grid, error))
            return false;
    }
    if (layer->kernel.revision != revision) {
        eg_fold(&layer->kernel, weights, revision);
        if (layer->is_planar)
            eg_planar_spread(&layer->planar, &layer->kernel);
        else
            spread_matrices(layer);
    }
    return true;
}

void eg_voxel_convolution_free(EgVoxelConvolution *layer) {
    eg_folded_kernel_free(&layer->kernel);
    eg_planar_free(&layer->planar);
    free(layer->segments);
    free(layer->targets);
    free(layer->sources);
    free(layer->matrices);
    free(layer->gradients);
    free(layer->transposed);
    free(layer->field);
    *layer = (EgVoxelConvolution){0};
}

static EgPairProduct along(const EgVoxelConvolution *layer) {
    return (EgPairProduct){layer->segment_count, layer->segments,      layer->sources,
                           layer->targets,       layer->kernel.inputs, layer->kernel.outputs};
}

static EgPairProduct against(const EgVoxelConvolution *layer) {
    return (EgPairProduct){layer->segment_count, layer->segments,       layer->targets,
                           layer->sources,       layer->kernel.outputs, layer->kernel.inputs};
}

static void apply(EgVoxelConvolution *layer, EgPairProduct product, const eg_real *matrices,
                  const eg_real *x, eg_real *y) {
    size_t cells = eg_grid_cells(&layer->kernel.grid), stride = eg_pair_stride(product.columns);
    memset(layer->field, 0, cells * stride * sizeof(eg_real));
    eg_pair_apply(&product, x, matrices, layer->field);
    for (size_t cell = 0; cell < cells; cell++)
        memcpy(y + cell * product.columns, layer->field + cell * stride,
               product.columns * sizeof(eg_real));
}

void eg_voxel_convolution_forward(EgVoxelConvolution *layer, const eg_real *input,
                                  eg_real *output) {
    if (layer->is_planar)
        eg_planar_forward(&layer->planar, &layer->kernel, input, output);
    else
        apply(layer, along(layer), layer->matrices, input, output);
}

void eg_voxel_convolution_backward(EgVoxelConvolution *layer, const eg_real *input,
                                   const eg_real *output_gradient, eg_real *input_gradient) {
    if (layer->is_planar) {
        eg_planar_backward(&layer->planar, &layer->kernel, input, output_gradient, input_gradient);
        return;
    }
    EgPairProduct product = along(layer);
    size_t cells = eg_grid_cells(&layer->kernel.grid), stride = eg_pair_stride(product.columns);
    memset(layer->field, 0, cells * stride * sizeof(eg_real));
    for (size_t cell = 0; cell < cells; cell++)
        memcpy(layer->field + cell * stride, output_gradient + cell * product.columns,
               product.columns * sizeof(eg_real));
    eg_pair_outer(&product, input, layer->field, layer->gradients);
    if (input_gradient)
        apply(layer, against(layer), layer->transposed, output_gradient, input_gradient);
}

static void gather_gradients(EgVoxelConvolution *layer) {
    EgFoldedKernel *kernel = &layer->kernel;
    size_t inputs = kernel->inputs, outputs = kernel->outputs, stride = eg_pair_stride(outputs);
    for (size_t in = 0; in < inputs; in++)
        for (size_t offset = 0; offset < kernel->size.offsets; offset++)
            for (size_t out = 0; out < outputs; out++)
                kernel->gradients[(in * outputs + out) * kernel->stride + offset] =
                    layer->gradients[(offset * inputs + in) * stride + out];
    memset(layer->gradients, 0, kernel->size.offsets * inputs * stride * sizeof(eg_real));
}

void eg_voxel_convolution_collect(EgVoxelConvolution *layer, eg_real *gradient) {
    if (layer->is_planar)
        eg_planar_gather(&layer->planar, &layer->kernel);
    else
        gather_gradients(layer);
    eg_unfold(&layer->kernel, gradient);
}
