/* The points of a sweep. `sweep` is the body of a new one, valid by its schema. */
#ifndef SERVER_API_SWEEP_SPACE_H
#define SERVER_API_SWEEP_SPACE_H

#include "server/api/new_run.h"

/* Checks the space and returns how many runs it makes, or 0. */
size_t sweep_size(const json_t *sweep, EgError *error);

/* The body of the run at `index`, not yet checked. In a grid the last name varies fastest. A random
 * value depends on the seed, the index and its own name alone. */
json_t *sweep_member(json_t *sweep, const RunOrigin *origin, size_t index, EgError *error);

#endif
