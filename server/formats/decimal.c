#include "server/formats/decimal.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { NUMBER_SIZE = 32 };

void decimal_put_count(EgBytes *text, uint64_t count) {
    char digits[NUMBER_SIZE];
    size_t start = sizeof digits;
    do
        digits[--start] = (char)('0' + count % 10);
    while ((count /= 10) > 0);
    eg_put_bytes(text, digits + start, sizeof digits - start);
}

void decimal_put_exact(EgBytes *text, double number) {
    char digits[NUMBER_SIZE];
    snprintf(digits, sizeof digits, "%.*g", DBL_DECIMAL_DIG, number);
    eg_put_bytes(text, digits, strlen(digits));
}

void decimal_put_short(EgBytes *text, double number) {
    char digits[NUMBER_SIZE];
    for (int precision = DBL_DIG; precision <= DBL_DECIMAL_DIG; precision++) {
        snprintf(digits, sizeof digits, "%.*g", precision, number);
        if (strtod(digits, NULL) == number)
            break;
    }
    eg_put_bytes(text, digits, strlen(digits));
}
