#include "server/http/assets.h"

#include "core/base/memory.h"
#include "server/embedded.h"

#include <stdio.h>
#include <string.h>

static const char *media_type_of(const char *name) {
    static const char *const types[][2] = {{".html", "text/html; charset=utf-8"},
                                           {".js", "text/javascript; charset=utf-8"},
                                           {".css", "text/css; charset=utf-8"},
                                           {".svg", "image/svg+xml"}};
    const char *extension = strrchr(name, '.');
    for (size_t i = 0; extension && i < EG_COUNT(types); i++)
        if (strcmp(extension, types[i][0]) == 0)
            return types[i][1];
    return "application/octet-stream";
}

void assets_reply(const char *method, const char *path, Reply *reply) {
    char name[256];
    snprintf(name, sizeof name, "web%s", strcmp(path, "/") == 0 ? "/index.html" : path);
    const EmbeddedFile *file = strcmp(method, "GET") == 0 ? embedded_find(name) : NULL;
    EgError error;
    if (file) {
        reply->status = 200;
        reply->media_type = media_type_of(name);
        eg_put_bytes(&reply->content, file->data, file->size);
    } else {
        eg_error_set(&error, EG_NOT_FOUND,
                     "there is nothing at %.200s; the API is under " API_PREFIX, path);
    }
    if (!file || !eg_bytes_check(&reply->content, &error))
        reply_problem(reply, 0, &error);
}
