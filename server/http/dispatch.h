/* Runs a handler inside its transaction and turns the outcome into the reply. */
#ifndef SERVER_HTTP_DISPATCH_H
#define SERVER_HTTP_DISPATCH_H

#include "server/http/router.h"

/* A POST that repeats the `idempotency_key` (may be NULL) of one that stored something gets that
 * one's reply and does nothing. `content` is the body as it was sent. */
void dispatch(Request *request, const Route *route, const char *idempotency_key,
              const EgBytes *content);

#endif
