/* The query parameters of a search for runs, and its cursors. */
#ifndef SERVER_API_RUN_QUERY_H
#define SERVER_API_RUN_QUERY_H

#include "server/http/request.h"
#include "server/store/run_search.h"

/* Runs the search that the request's parameters describe, for at most `limit` runs. */
bool run_query_search(Request *request, size_t limit, RunMatches *matches, EgError *error);

/* Appends the JSON value of `next`. */
bool run_query_put_cursor(const Request *request, const RunMatches *matches, EgBytes *text,
                          EgError *error);

#endif
