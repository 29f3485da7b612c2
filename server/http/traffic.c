#include "server/http/traffic.h"

#include "core/base/memory.h"

#include <pthread.h>
#include <stdatomic.h>

static const char *const operations[] = {
#define OPERATION(name) #name,
#include "operations.def"
#undef OPERATION
    "other"};

static const double bucket_seconds[] = {0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10};

enum { STATUS_CLASSES = 6 };

typedef struct {
    size_t total, by_class[STATUS_CLASSES], within[EG_COUNT(bucket_seconds)];
    double seconds;
} Tally;

static Tally tallies[EG_COUNT(operations)];
static pthread_mutex_t tally_lock = PTHREAD_MUTEX_INITIALIZER;
static atomic_long connections;

void traffic_count(const Route *route, unsigned status, double seconds) {
    Tally *tally = &tallies[route ? route->index : EG_COUNT(operations) - 1];
    pthread_mutex_lock(&tally_lock);
    tally->total++;
    tally->by_class[status / 100 % STATUS_CLASSES]++;
    tally->seconds += seconds;
    for (size_t i = 0; i < EG_COUNT(bucket_seconds); i++)
        tally->within[i] += seconds <= bucket_seconds[i];
    pthread_mutex_unlock(&tally_lock);
}

size_t traffic_connections(int change) {
    return (size_t)(atomic_fetch_add(&connections, change) + change);
}

static void write_durations(EgBytes *text, const char *operation, const Tally *tally) {
    const char *name = "equigrain_request_seconds";
    for (size_t i = 0; i < EG_COUNT(bucket_seconds); i++)
        eg_put_format(text, "%s_bucket{operation=\"%s\",le=\"%g\"} %zu\n", name, operation,
                      bucket_seconds[i], tally->within[i]);
    eg_put_format(text, "%s_bucket{operation=\"%s\",le=\"+Inf\"} %zu\n", name, operation,
                  tally->total);
    eg_put_format(text, "%s_sum{operation=\"%s\"} %.6f\n", name, operation, tally->seconds);
    eg_put_format(text, "%s_count{operation=\"%s\"} %zu\n", name, operation, tally->total);
}

void traffic_write(EgBytes *text) {
    eg_put_format(text,
                  "# HELP equigrain_connections Open HTTP connections.\n"
                  "# TYPE equigrain_connections gauge\nequigrain_connections %zu\n"
                  "# HELP equigrain_requests_total Requests answered.\n"
                  "# TYPE equigrain_requests_total counter\n",
                  traffic_connections(0));
    pthread_mutex_lock(&tally_lock);
    for (size_t i = 0; i < EG_COUNT(operations); i++)
        for (size_t digit = 0; digit < STATUS_CLASSES; digit++)
            if (tallies[i].by_class[digit] > 0)
                eg_put_format(text,
                              "equigrain_requests_total{operation=\"%s\",status=\"%zuxx\"} %zu\n",
                              operations[i], digit, tallies[i].by_class[digit]);
    eg_put_format(text, "# HELP equigrain_request_seconds Time to answer a request.\n"
                        "# TYPE equigrain_request_seconds histogram\n");
    for (size_t i = 0; i < EG_COUNT(operations); i++)
        if (tallies[i].total > 0)
            write_durations(text, operations[i], &tallies[i]);
    pthread_mutex_unlock(&tally_lock);
}
