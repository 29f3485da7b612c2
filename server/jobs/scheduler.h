/* The thread that starts a worker for each job that is ready, and notices when one is lost or no
 * longer wanted. The database says what should be running; the scheduler makes it so. */
#ifndef SERVER_JOBS_SCHEDULER_H
#define SERVER_JOBS_SCHEDULER_H

#include "server/app.h"

typedef struct Scheduler Scheduler;

/* Queues again the jobs that an earlier daemon left running. */
Scheduler *scheduler_create(const App *app, EgError *error);

/* The URLs are those of executor.h, and must outlive the scheduler. */
bool scheduler_start(Scheduler *scheduler, const char *local_url, const char *public_url,
                     EgError *error);

/* Says that the queue may have changed. */
void scheduler_wake(Scheduler *scheduler);

/* Ends the workers, and queues their jobs for the next start. */
void scheduler_stop(Scheduler *scheduler);
void scheduler_free(Scheduler *scheduler);

#endif
