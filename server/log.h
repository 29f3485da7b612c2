/* The daemon's log on standard error, and the clock that durations are measured with. */
#ifndef SERVER_LOG_H
#define SERVER_LOG_H

#include "core/base/error.h"

/* One line with the time. Control characters become '?', so no text can forge a line. */
void log_line(const char *format, ...) EG_PRINTF(1);

double monotonic_seconds(void);

#endif
