/* Cells at any positions, with an edge each way between two that are closer than a radius. */
#ifndef EG_MICROSTRUCTURE_CELL_GRAPH_H
#define EG_MICROSTRUCTURE_CELL_GRAPH_H

#include "core/microstructure/grid.h"

typedef struct {
    size_t target, source;
    double displacement[3]; /* from the target to the source, or to an image of it; not zero */
    double volume;          /* of the source */
} EgEdge;

typedef struct {
    size_t cell_count, edge_count;
    EgEdge *edges; /* [edge_count] */
} EgCellGraph;

/* positions [count], volumes [count]. `period` is NULL, or the sides of a box that holds the cells
 * and repeats. The cost is quadratic in the count. */
bool eg_cell_graph_create(EgCellGraph *graph, size_t count, double (*positions)[3],
                          const double *volumes, const double *period, double radius,
                          EgError *error);
bool eg_cell_graph_from_grid(EgCellGraph *graph, const EgGrid *grid, double radius, EgError *error);

/* Leaves it empty. A zeroed graph may be freed. */
void eg_cell_graph_free(EgCellGraph *graph);

#endif
