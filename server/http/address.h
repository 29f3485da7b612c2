/* HOST:PORT texts and the listening socket. */
#ifndef SERVER_HTTP_ADDRESS_H
#define SERVER_HTTP_ADDRESS_H

#include "core/base/error.h"

typedef struct {
    int socket;
    bool on_loopback;
    char authority[128]; /* HOST:PORT at which this machine reaches it */
} Listener;

/* Listens at "HOST:PORT" or "[IPv6]:PORT". Port 0 takes a free one. An address beyond loopback is
 * refused with EG_DENIED, before anything is bound, unless `allow_remote`. */
bool address_listen(const char *address, bool allow_remote, Listener *listener, EgError *error);

/* Whether "HOST" or "HOST:PORT" is localhost or a loopback address. Nothing is looked up. */
bool address_names_loopback(const char *authority);

#endif
