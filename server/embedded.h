/* Files compiled into the daemon: migrations, recipes, the API description and the web page. */
#ifndef SERVER_EMBEDDED_H
#define SERVER_EMBEDDED_H

#include <stddef.h>

typedef struct {
    const char *name; /* its path in the source tree */
    const char *data; /* [size], then a zero byte */
    size_t size;
} EmbeddedFile;

/* Sorted by name; ends with a NULL name. Written by embed.sh. */
extern const EmbeddedFile embedded_files[];

const EmbeddedFile *embedded_find(const char *name);

/* The next file whose name starts with `prefix`: the first if `previous` is NULL, NULL at the end.
 */
const EmbeddedFile *embedded_next(const char *prefix, const EmbeddedFile *previous);

#endif
