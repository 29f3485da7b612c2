/* Counts of the requests answered since the daemon started, for /metrics. */
#ifndef SERVER_HTTP_TRAFFIC_H
#define SERVER_HTTP_TRAFFIC_H

#include "server/http/router.h"

/* `route` is NULL for the web page and for unknown paths. */
void traffic_count(const Route *route, unsigned status, double seconds);

/* Adds `change` to the open connections and returns their number. */
size_t traffic_connections(int change);

/* In Prometheus's text format. */
void traffic_write(EgBytes *text);

#endif
