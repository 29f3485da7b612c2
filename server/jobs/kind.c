#include "server/jobs/kind.h"

#include "core/base/memory.h"

#include <string.h>

static const JobKind *const kinds[] = {
#define JOB_KIND(name) &name##_job,
#include "job_kinds.def"
#undef JOB_KIND
};

const JobKind *job_kind_find(const char *name, EgError *error) {
    for (size_t i = 0; name && i < EG_COUNT(kinds); i++)
        if (strcmp(kinds[i]->name, name) == 0)
            return kinds[i];
    eg_error_set(error, EG_INTERNAL, "this release has no job of the kind %s",
                 name ? name : "null");
    return NULL;
}
