/* FFTW's planner is not thread-safe. Hold this lock to create or destroy a plan, and plan with
 * FFTW_ESTIMATE: a measured plan would make the last digits depend on timing. */
#ifndef EG_TENSOR_PLANNER_H
#define EG_TENSOR_PLANNER_H

#include <fftw3.h>

void eg_planner_lock(void);
void eg_planner_unlock(void);

/* Takes the lock itself. Accepts NULL. */
void eg_plan_free(fftw_plan plan);

#endif
