#include "server/embedded.h"

#include <string.h>

const EmbeddedFile *embedded_find(const char *name) {
    for (const EmbeddedFile *file = embedded_files; file->name; file++)
        if (strcmp(file->name, name) == 0)
            return file;
    return NULL;
}

const EmbeddedFile *embedded_next(const char *prefix, const EmbeddedFile *previous) {
    for (const EmbeddedFile *file = previous ? previous + 1 : embedded_files; file->name; file++)
        if (strncmp(file->name, prefix, strlen(prefix)) == 0)
            return file;
    return NULL;
}
