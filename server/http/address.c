#include "server/http/address.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/socket.h>
#include <unistd.h>

enum { HOST_SIZE = 256 };

/* Copies the host and returns the port's text, which is empty if there is none. NULL if malformed.
 */
static const char *split(const char *authority, char host[HOST_SIZE]) {
    bool bracketed = authority[0] == '[';
    const char *start = authority + bracketed;
    size_t length = strcspn(start, bracketed ? "]" : ":");
    if (length == 0 || length >= HOST_SIZE || (bracketed && !start[length]))
        return NULL;
    memcpy(host, start, length);
    host[length] = '\0';
    const char *rest = start + length + bracketed;
    if (!*rest)
        return rest;
    return *rest == ':' && !rest[1 + strspn(rest + 1, "0123456789")] ? rest + 1 : NULL;
}

static bool is_loopback(const char *numeric_host) {
    struct in_addr v4;
    struct in6_addr v6;
    if (inet_pton(AF_INET, numeric_host, &v4) == 1)
        return ntohl(v4.s_addr) >> 24 == 127;
    return inet_pton(AF_INET6, numeric_host, &v6) == 1 && IN6_IS_ADDR_LOOPBACK(&v6);
}

bool address_names_loopback(const char *authority) {
    char host[HOST_SIZE];
    return split(authority, host) && (strcasecmp(host, "localhost") == 0 || is_loopback(host));
}

static bool bind_to(const struct addrinfo *found, const char *host, Listener *listener) {
    int on = 1;
    struct sockaddr_storage bound;
    socklen_t size = sizeof bound;
    char port[8];
    listener->socket = socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (listener->socket < 0 ||
        setsockopt(listener->socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
        bind(listener->socket, found->ai_addr, found->ai_addrlen) != 0 ||
        listen(listener->socket, SOMAXCONN) != 0 ||
        getsockname(listener->socket, (struct sockaddr *)&bound, &size) != 0 ||
        getnameinfo((struct sockaddr *)&bound, size, NULL, 0, port, sizeof port, NI_NUMERICSERV))
        return false;
    const char *reached = strcmp(host, "0.0.0.0") == 0 ? "127.0.0.1"
                          : strcmp(host, "::") == 0    ? "::1"
                                                       : host;
    snprintf(listener->authority, sizeof listener->authority,
             found->ai_family == AF_INET6 ? "[%.64s]:%s" : "%.64s:%s", reached, port);
    return true;
}

bool address_listen(const char *address, bool allow_remote, Listener *listener, EgError *error) {
    char host[HOST_SIZE];
    const char *port = split(address, host);
    if (!port || !*port || strtoul(port, NULL, 10) > 65535)
        return eg_fail(error, EG_INVALID, "cannot listen at \"%s\"; give HOST:PORT", address);
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV}, *found;
    int code = getaddrinfo(host, port, &hints, &found);
    if (code != 0)
        return eg_fail(error, EG_INVALID, "cannot listen at %s: %s", address, gai_strerror(code));

    *listener = (Listener){.socket = -1};
    listener->on_loopback = getnameinfo(found->ai_addr, found->ai_addrlen, host, sizeof host, NULL,
                                        0, NI_NUMERICHOST) == 0 &&
                            is_loopback(host);
    bool ok = listener->on_loopback || allow_remote ||
              eg_fail(error, EG_DENIED,
                      "%s is beyond loopback and the database has no tokens; make one with "
                      "`equigrain token create`",
                      address);
    ok = ok && (bind_to(found, host, listener) ||
                eg_fail(error, EG_CONFLICT, "cannot listen at %s: %s", address, strerror(errno)));
    if (!ok && listener->socket >= 0)
        close(listener->socket);
    freeaddrinfo(found);
    return ok;
}
