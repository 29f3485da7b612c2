/* Numbers as decimal text that JSON and CSV accept. A finite double reads back to the same bits. */
#ifndef SERVER_FORMATS_DECIMAL_H
#define SERVER_FORMATS_DECIMAL_H

#include "core/base/bytes.h"

void decimal_put_count(EgBytes *text, uint64_t count);

/* The quick one, with up to 18 digits: 3.00000000000000006e-03. */
void decimal_put_exact(EgBytes *text, double number);

/* The one for people: 0.003, not 0.0030000000000000001. */
void decimal_put_short(EgBytes *text, double number);

#endif
