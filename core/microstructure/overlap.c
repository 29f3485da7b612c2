#include "core/microstructure/overlap.h"

#include "core/base/memory.h"

/* Along an axis of n voxels and m cells, lengths count in units of 1 / (n m), so they are exact. */
typedef struct {
    size_t n, m, cell;
    size_t first, end; /* the voxels that the cell meets */
} Span;

static Span span(size_t n, size_t m, size_t cell) {
    return (Span){n, m, cell, cell * n / m, ((cell + 1) * n + m - 1) / m};
}

static size_t shared_length(const Span *s, size_t voxel) {
    size_t low = voxel * s->m, high = low + s->m, start = s->cell * s->n, end = start + s->n;
    return (high < end ? high : end) - (low > start ? low : start);
}

typedef struct {
    const size_t *shape; /* [3] */
    const uint32_t *ids; /* [z][y][x] the source of each voxel; NULL if each is its own */
    size_t *volumes;     /* [source] within the present cell; zero between cells */
    size_t *met;         /* [source] those of the present cell */
} Sources;

/* Returns how many sources the cell meets. */
static size_t measure_cell(const Sources *sources, const EgGrid *grid, size_t cell) {
    const size_t *n = sources->shape, *m = grid->shape;
    Span x = span(n[0], m[0], cell % m[0]), y = span(n[1], m[1], cell / m[0] % m[1]),
         z = span(n[2], m[2], cell / m[0] / m[1]);
    size_t count = 0;
    for (size_t k = z.first; k < z.end; k++)
        for (size_t j = y.first; j < y.end; j++) {
            size_t area = shared_length(&z, k) * shared_length(&y, j), row = (k * n[1] + j) * n[0];
            for (size_t i = x.first; i < x.end; i++) {
                size_t source = sources->ids ? sources->ids[row + i] : row + i;
                if (sources->volumes[source] == 0)
                    sources->met[count++] = source;
                sources->volumes[source] += area * shared_length(&x, i);
            }
        }
    return count;
}

static bool measure(EgOverlap *overlap, const size_t shape[3], const uint32_t *ids,
                    size_t source_count, const EgGrid *grid, EgError *error) {
    size_t cells = eg_grid_cells(grid);
    double cell_volume = (double)(shape[0] * shape[1] * shape[2]);
    Sources sources = {shape, ids, eg_alloc(source_count, sizeof(size_t), error),
                       eg_alloc(source_count, sizeof(size_t), error)};
    *overlap = (EgOverlap){cells, source_count, eg_alloc(cells + 1, sizeof(size_t), error), NULL};
    EgBytes shares = {0};
    bool ok = sources.volumes && sources.met && overlap->starts;
    for (size_t cell = 0; ok && cell < cells; cell++) {
        size_t count = measure_cell(&sources, grid, cell);
        for (size_t i = 0; i < count; i++) {
            size_t source = sources.met[i];
            EgShare share = {source, (double)sources.volumes[source] / cell_volume};
            eg_put_bytes(&shares, &share, sizeof share);
            sources.volumes[source] = 0;
        }
        overlap->starts[cell + 1] = overlap->starts[cell] + count;
        ok = eg_bytes_check(&shares, error);
    }
    overlap->shares = (EgShare *)(void *)shares.data;
    free(sources.volumes);
    free(sources.met);
    if (!ok)
        eg_overlap_free(overlap);
    return ok;
}

bool eg_overlap_grains(EgOverlap *overlap, const EgMicrostructure *microstructure,
                       const EgGrid *grid, EgError *error) {
    return measure(overlap, microstructure->shape, microstructure->grain_ids,
                   microstructure->grain_count, grid, error);
}

bool eg_overlap_grids(EgOverlap *overlap, const EgGrid *source, const EgGrid *grid,
                      EgError *error) {
    return measure(overlap, source->shape, NULL, eg_grid_cells(source), grid, error);
}

size_t eg_overlap_bytes(const EgOverlap *overlap) {
    return (overlap->cell_count + 1) * sizeof(size_t) +
           overlap->starts[overlap->cell_count] * sizeof(EgShare);
}

void eg_overlap_free(EgOverlap *overlap) {
    free(overlap->starts);
    free(overlap->shares);
    *overlap = (EgOverlap){0};
}
