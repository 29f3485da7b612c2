/* Workers are Slurm batch jobs, and a sharded job is an array. The script is constant: all that
 * varies, the token too, reaches it through the environment. */
#include "server/jobs/executor.h"

#include "core/base/memory.h"
#include "server/log.h"

#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define COMMAND_SECONDS 120.0

static const char script[] =
    "#!/bin/sh\n"
    "export " ENV_SHARD "=\"${SLURM_ARRAY_TASK_ID:-0}\"\n"
    "export OMP_NUM_THREADS=\"${OMP_NUM_THREADS:-${SLURM_CPUS_ON_NODE:-1}}\"\n"
    "exec \"$EQUIGRAIN_PROGRAM\" work\n";

static void add_arguments(const Launch *launch, size_t shards, Words *arguments) {
    words_add(arguments, "sbatch");
    words_add(arguments, "--job-name=equigrain-%s-%" PRId64, launch->kind->name, launch->job_id);
    words_add(arguments, "--chdir=/tmp");
    words_add(arguments, "--output=/dev/null");
    for (const char *option = launch->settings->slurm.options;
         *(option += strspn(option, " \t"));) {
        size_t length = strcspn(option, " \t");
        words_add(arguments, "%.*s", (int)length, option);
        option += length;
    }
    words_add(arguments, "--parsable"); /* after the site's options, so that these win */
    words_add(arguments, "--export=ALL");
    if (shards > 1)
        words_add(arguments, "--array=0-%zu", shards - 1);
}

static bool add_variables(const Launch *launch, size_t shards, Words *variables, EgError *error) {
    const SlurmSettings *slurm = &launch->settings->slurm;
    char own_program[PATH_MAX] = "";
    if (!slurm->program[0] && readlink(OWN_PROGRAM, own_program, sizeof own_program - 1) < 0)
        return eg_fail(error, EG_INTERNAL, "cannot find this program's file; set slurm.program");
    executor_add_variables(launch, slurm->url[0] ? slurm->url : launch->public_url, variables);
    words_add(variables, "EQUIGRAIN_PROGRAM=%s", slurm->program[0] ? slurm->program : own_program);
    words_add(variables, ENV_CA_FILE "=%s", slurm->ca_file);
    words_add(variables, ENV_SHARDS "=%zu", shards);
    return true;
}

/* sbatch's last line is "ID" or "ID;CLUSTER". Warnings may come before it. */
static bool read_handle(const char *output, Execution *execution, EgError *error) {
    const char *line = strrchr(output, '\n') ? strrchr(output, '\n') + 1 : output;
    size_t digits = strspn(line, "0123456789");
    if (digits == 0 || digits >= sizeof execution->handle)
        return eg_fail(error, EG_INTERNAL, "sbatch gave no job id: %s", output);
    memcpy(execution->handle, line, digits);
    return true;
}

/* A refused submission ends the attempt only at the next poll, which spaces out the retries. */
static bool start(const Launch *launch, Execution *execution, EgError *error) {
    size_t shards = launch->kind->sharded ? launch->settings->slurm.shards : 1;
    Words arguments = {0}, variables = {0};
    EgBytes output = {0};
    add_arguments(launch, shards, &arguments);
    if (add_variables(launch, shards, &variables, error) &&
        subprocess_run(&arguments, &variables, script, COMMAND_SECONDS, &output, error) &&
        read_handle((const char *)output.data, execution, error))
        snprintf(execution->note, sizeof execution->note, "submitted to Slurm as job %s",
                 execution->handle);
    else
        snprintf(execution->note, sizeof execution->note, "%s", error->message);
    execution->polled_at = monotonic_seconds();
    eg_bytes_free(&arguments);
    eg_bytes_free(&variables);
    eg_bytes_free(&output);
    return true;
}

static bool is_final(const char *state) {
    static const char *const states[] = {"BOOT_FAIL", "CANCELLED", "COMPLETED",     "DEADLINE",
                                         "FAILED",    "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED",
                                         "REVOKED",   "TIMEOUT"};
    for (size_t i = 0; i < EG_COUNT(states); i++)
        if (strcmp(state, states[i]) == 0)
            return true;
    return false;
}

/* Reads lines of "STATE WAIT_STATUS REASON", one a task, and notes each distinct one once. Returns
 * whether all have ended. */
static bool read_states(char *lines, char *note, size_t size) {
    bool ended = true;
    char *rest = NULL;
    for (char *line = strtok_r(lines, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        char state[32], status[16], reason[128] = "None", phrase[256];
        if (sscanf(line, "%31[A-Z_] %15[0-9] %127[^\n]", state, status, reason) < 2) {
            ended = false; /* a warning, so the listing may be partial */
            continue;
        }
        ended = ended && is_final(state);
        long code = strtol(status, NULL, 10) >> 8;
        int length = snprintf(phrase, sizeof phrase, " %s", state);
        if (strcmp(reason, "None") != 0)
            length += snprintf(phrase + length, sizeof phrase - (size_t)length, " (%s)", reason);
        if (code != 0)
            snprintf(phrase + length, sizeof phrase - (size_t)length, " with exit status %ld",
                     code);
        if (!strstr(note, phrase))
            snprintf(note + strlen(note), size - strlen(note), "%s%s",
                     note[strlen(note) - 1] == ':' ? "" : ";", phrase);
    }
    return ended;
}

static bool run_on_job(const char *const *words, const char *handle, EgBytes *output,
                       EgError *error) {
    Words arguments = {0};
    for (; *words; words++)
        words_add(&arguments, "%s", *words);
    words_add(&arguments, "%s", handle);
    bool ok = subprocess_run(&arguments, &(Words){0}, NULL, COMMAND_SECONDS, output, error);
    eg_bytes_free(&arguments);
    return ok;
}

/* While the controller does not answer, the workers are taken to be alive. */
static void poll_queue(const Settings *settings, Execution *execution, EgBytes *log) {
    static const char *const squeue[] = {
        "squeue", "--noheader", "--all", "--states=all", "--Format=State:32,exit_code:16,Reason:0",
        "--jobs", NULL};
    if (monotonic_seconds() - execution->polled_at < (double)settings->slurm.poll_seconds)
        return;
    bool ended = !execution->handle[0];
    if (!ended) {
        EgBytes output = {0};
        EgError error;
        char note[sizeof execution->note];
        snprintf(note, sizeof note, "Slurm job %s:", execution->handle);
        bool listed = run_on_job(squeue, execution->handle, &output, &error);
        ended = listed ? read_states((char *)output.data, note, sizeof note)
                       : strstr(error.message, "Invalid job id") != NULL;
        if (!listed || output.size == 0)
            snprintf(note + strlen(note), sizeof note - strlen(note), " %.900s",
                     ended ? "no longer listed" : error.message);
        if (!ended && strcmp(note, execution->note) != 0)
            eg_put_format(log, "%s\n", note);
        memcpy(execution->note, note, sizeof note);
        eg_bytes_free(&output);
    }
    if (ended)
        memcpy(execution->end, execution->note, sizeof execution->end);
    execution->polled_at = monotonic_seconds();
}

/* If this fails, the workers still end by themselves, at their first refused report. */
static void cancel(const char *handle) {
    EgBytes output = {0};
    EgError error;
    if (!run_on_job((const char *const[]){"scancel", "--quiet", NULL}, handle, &output, &error))
        log_line("%s", error.message);
    eg_bytes_free(&output);
}

static void stop(Execution *execution) {
    if (execution->handle[0] && !execution->end[0])
        cancel(execution->handle);
}

const Executor slurm_executor = {"slurm", start, poll_queue, stop, cancel};
