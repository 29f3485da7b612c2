#include "core/tensor/planner.h"

#include <pthread.h>

static pthread_mutex_t planner = PTHREAD_MUTEX_INITIALIZER;

void eg_planner_lock(void) {
    pthread_mutex_lock(&planner);
}

void eg_planner_unlock(void) {
    pthread_mutex_unlock(&planner);
}

void eg_plan_free(fftw_plan plan) {
    if (!plan)
        return;
    eg_planner_lock();
    fftw_destroy_plan(plan);
    eg_planner_unlock();
}
