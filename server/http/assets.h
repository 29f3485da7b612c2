/* The web page: the embedded files under web/, served outside API_PREFIX. */
#ifndef SERVER_HTTP_ASSETS_H
#define SERVER_HTTP_ASSETS_H

#include "server/http/request.h"

void assets_reply(const char *method, const char *path, Reply *reply);

#endif
