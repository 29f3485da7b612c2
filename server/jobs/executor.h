/* Where workers run. Only the scheduler's thread calls an executor. */
#ifndef SERVER_JOBS_EXECUTOR_H
#define SERVER_JOBS_EXECUTOR_H

#include "server/jobs/kind.h"
#include "server/jobs/subprocess.h"
#include "server/settings.h"

/* The running program, even after its file has been replaced by an upgrade. */
#define OWN_PROGRAM "/proc/self/exe"

typedef struct {
    const Settings *settings;
    const char *local_url;  /* of the listener for workers on this machine */
    const char *public_url; /* of the listener for everyone */
    const char *token;
    int64_t job_id;
    const JobKind *kind;
} Launch;

/* The workers of one attempt. */
typedef struct {
    char handle[64]; /* names them to `abandon`; empty if they die with the daemon */
    Subprocess process;
    double polled_at;
    char note[1024]; /* the last thing that `poll` wrote about them */
    char end[1024];  /* how they ended; empty until then */
} Execution;

typedef struct {
    const char *name;
    bool (*start)(const Launch *launch, Execution *execution, EgError *error);

    /* Appends lines for the job's log, and fills in `end` once no worker is left. */
    void (*poll)(const Settings *settings, Execution *execution, EgBytes *log);

    /* Ends the workers that are left. Called once for every start that succeeded. */
    void (*stop)(Execution *execution);

    /* Ends the workers that an earlier daemon left behind. NULL if there can be none. */
    void (*abandon)(const char *handle);
} Executor;

extern const Executor local_executor, slurm_executor;

const Executor *executor_find(const char *name, EgError *error);

/* The variables that every worker needs. */
void executor_add_variables(const Launch *launch, const char *url, Words *variables);

#endif
