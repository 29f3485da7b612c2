/* Elasticity with u = E x on the boundary, on fully integrated hex8 voxels. */
#ifndef EG_SOLVER_KINEMATIC_H
#define EG_SOLVER_KINEMATIC_H

#include "core/solver/cg.h"
#include "core/solver/medium.h"

/* The mean stress for one mean strain. Energies in `goal` are per unit volume. */
bool eg_kinematic_solve(const EgMedium *medium, const double strain[6], EgCgGoal goal,
                        const EgSolveOptions *options, double stress[6], EgError *error);

#endif
