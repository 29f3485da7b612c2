/* Copies of the whole database. */
#ifndef SERVER_STORE_BACKUP_H
#define SERVER_STORE_BACKUP_H

#include "core/base/error.h"

/* Copies one consistent moment of `source`, which a daemon may be using, to the new file
 * `destination`. The copy appears only once it is checked and on disk. Nothing is overwritten. */
bool store_copy(const char *source, const char *destination, EgError *error);

#endif
