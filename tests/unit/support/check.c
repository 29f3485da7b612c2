#include "tests/unit/support/check.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void check_failed(const char *file, int line, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vprint_error(format, arguments);
    va_end(arguments);
    print_error("\n");
    _fail(file, line);
    abort();
}

void check_error(const char *file, int line, const EgError *error, EgStatus status,
                 const char *words) {
    if (error->status != status || !strstr(error->message, words))
        check_failed(file, line, "received status %d \"%s\", expected status %d with \"%s\"",
                     error->status, error->message, status, words);
}

void check_near(const char *file, int line, const double *received, const double *expected,
                size_t count, double tolerance) {
    for (size_t i = 0; i < count; i++)
        if (!(fabs(received[i] - expected[i]) <= tolerance))
            check_failed(file, line, "entry %zu: received %.17g, expected %.17g within %g", i,
                         received[i], expected[i], tolerance);
}
