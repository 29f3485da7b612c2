/* cmocka, and assertions that say what they received. */
#ifndef TESTS_SUPPORT_CHECK_H
#define TESTS_SUPPORT_CHECK_H

#include "core/base/error.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define TEST(name) static void name(__attribute__((unused)) void **state)

/* Ends the test. Unlike cmocka's own, the static analyzer knows that it does not return. */
_Noreturn void check_failed(const char *file, int line, const char *format, ...) EG_PRINTF(3);

#define assert_that(condition)                                                                     \
    ((condition) ? (void)0 : check_failed(__FILE__, __LINE__, "%s is false", #condition))

/* `call` returns true or a pointer; `error` is the EgError that it was given. */
#define assert_ok(call, error)                                                                     \
    ((call) ? (void)0 : check_failed(__FILE__, __LINE__, "%s: %s", #call, (error).message))

/* `call` fails with this status and with `words` in its message. */
#define assert_refused(call, error, status, words)                                                 \
    ((call) ? check_failed(__FILE__, __LINE__, "%s succeeded", #call)                              \
            : check_error(__FILE__, __LINE__, &(error), status, words))

/* Absolute tolerances. NaN fails. */
#define assert_near(received, expected, tolerance)                                                 \
    assert_all_near(&(double){received}, &(double){expected}, 1, tolerance)
#define assert_all_near(received, expected, count, tolerance)                                      \
    check_near(__FILE__, __LINE__, (const double *)(received), (const double *)(expected), count,  \
               tolerance)

void check_error(const char *file, int line, const EgError *error, EgStatus status,
                 const char *words);
void check_near(const char *file, int line, const double *received, const double *expected,
                size_t count, double tolerance);

#endif
