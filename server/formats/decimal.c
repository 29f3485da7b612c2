#include "server/formats/decimal.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { NUMBER_SIZE = 32 };

/* Writes backwards from `end`, and returns where the digits start. */
static char *digits_before(char *end, uint64_t count) {
    for (; count >= 100; count /= 100) {
        unsigned pair = count % 100;
        *--end = (char)('0' + pair % 10);
        *--end = (char)('0' + pair / 10);
    }
    do
        *--end = (char)('0' + count % 10);
    while ((count /= 10) > 0);
    return end;
}

void decimal_put_count(EgBytes *text, uint64_t count) {
    char room[NUMBER_SIZE], *end = room + sizeof room, *start = digits_before(end, count);
    eg_put_bytes(text, start, (size_t)(end - start));
}

/* The integer nearest to size 10^places, which has 17 or 18 digits. With size = m 2^e that is
 * m 5^places 2^(e + places), and the product fits 128 bits for sizes from 1e-14 to 1e14. */
static uint64_t scaled_digits(double size, int *places) {
    int exponent;
    __uint128_t product = (uint64_t)(frexp(size, &exponent) * 0x1p53);
    *places = DBL_DECIMAL_DIG - 1 - (int)floor((exponent - 1) * (M_LN2 / M_LN10));
    __uint128_t power = 5;
    for (int bits = *places; bits > 0; bits /= 2, power *= power)
        product *= bits % 2 ? power : 1;
    int shift = DBL_MANT_DIG - exponent - *places;
    return (uint64_t)(((product >> (shift - 1)) + 1) >> 1);
}

/* printf would take nine tenths of the time of serving a series. */
void decimal_put_exact(EgBytes *text, double number) {
    if (!(fabs(number) >= 1e-14 && fabs(number) <= 1e14)) {
        decimal_put_short(text, number);
        return;
    }
    int places;
    char room[NUMBER_SIZE], *digits_end = room + sizeof room - 4, *end = digits_end;
    char *start = digits_before(digits_end, scaled_digits(fabs(number), &places));
    int exponent = (int)(digits_end - start) - 1 - places;
    start[-1] = start[0];
    *start-- = '.';
    if (number < 0)
        *--start = '-';
    *end++ = 'e';
    *end++ = exponent < 0 ? '-' : '+';
    *end++ = (char)('0' + abs(exponent) / 10);
    *end++ = (char)('0' + abs(exponent) % 10);
    eg_put_bytes(text, start, (size_t)(end - start));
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
