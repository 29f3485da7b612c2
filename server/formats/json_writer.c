/* js_dump. Jansson's own writer calls printf for every number and container, which took most of a
 * prediction's time, and it spells 0.003 as 0.0030000000000000001. */
#include "server/formats/json.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { EXACT_POWERS = 23, SHORT_DIGITS = 15, FULL_DIGITS = 17 };

static const double powers_of_ten[EXACT_POWERS] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                   1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                   1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

static void put_text(EgBytes *text, const char *characters) {
    eg_put_bytes(text, characters, strlen(characters));
}

/* digits / 10^decimals, with a point unless `decimals` is 0. */
static void put_decimal(EgBytes *text, bool negative, uint64_t digits, int decimals) {
    char buffer[32], *end = buffer + sizeof buffer, *start = end;
    for (int place = 0; digits > 0 || place <= decimals; place++, digits /= 10) {
        if (place == decimals && place > 0)
            *--start = '.';
        *--start = (char)('0' + digits % 10);
    }
    if (negative)
        *--start = '-';
    while (decimals-- > 1 && end[-1] == '0')
        end--;
    eg_put_bytes(text, start, (size_t)(end - start));
}

/* It reads back as the same double. 15 digits are taken if one exact division shows that they do;
 * 17 always do, when they are found with a 64-bit significand. */
static void put_real(EgBytes *text, double real) {
    double size = fabs(real);
    if (size != 0 && (size < 1e-6 || size >= 1e14 || LDBL_MANT_DIG < 64)) {
        eg_put_format(text, "%.*e", FULL_DIGITS - 1, real);
        return;
    }
    int decimals = EXACT_POWERS - 1;
    while (size * (long double)powers_of_ten[decimals] >= powers_of_ten[FULL_DIGITS])
        decimals--;
    int few = decimals - (FULL_DIGITS - SHORT_DIGITS);
    double rounded = (double)(int64_t)(size * powers_of_ten[few] + 0.5);
    if (rounded / powers_of_ten[few] == size)
        put_decimal(text, signbit(real), (uint64_t)rounded, few);
    else
        put_decimal(text, signbit(real),
                    (uint64_t)llrintl(size * (long double)powers_of_ten[decimals]), decimals);
}

static void put_string(EgBytes *text, const char *string) {
    put_text(text, "\"");
    while (*string) {
        size_t plain = 0;
        while ((unsigned char)string[plain] >= ' ' && string[plain] != '"' && string[plain] != '\\')
            plain++;
        eg_put_bytes(text, string, plain);
        string += plain;
        if (*string == '"' || *string == '\\')
            eg_put_format(text, "\\%c", *string++);
        else if (*string)
            eg_put_format(text, "\\u%04x", *string++);
    }
    put_text(text, "\"");
}

static void put_value(EgBytes *text, json_t *value) {
    json_int_t integer = json_integer_value(value);
    const char *separator = "", *key;
    json_t *field;
    switch (json_typeof(value)) {
    case JSON_OBJECT:
        put_text(text, "{");
        json_object_foreach(value, key, field) {
            put_text(text, separator);
            put_string(text, key);
            put_text(text, ":");
            put_value(text, field);
            separator = ",";
        }
        put_text(text, "}");
        break;
    case JSON_ARRAY:
        put_text(text, "[");
        for (size_t i = 0, count = json_array_size(value); i < count; i++) {
            eg_put_bytes(text, ",", i > 0);
            put_value(text, json_array_get(value, i));
        }
        put_text(text, "]");
        break;
    case JSON_STRING:
        put_string(text, json_string_value(value));
        break;
    case JSON_INTEGER:
        put_decimal(text, integer < 0, integer < 0 ? -(uint64_t)integer : (uint64_t)integer, 0);
        break;
    case JSON_REAL:
        put_real(text, json_real_value(value));
        break;
    default:
        put_text(text, json_is_null(value) ? "null" : json_is_true(value) ? "true" : "false");
    }
}

bool js_dump(const json_t *value, EgBytes *text, EgError *error) {
    put_value(text, (json_t *)value); /* jansson's iterators take no const */
    return eg_bytes_check(text, error);
}
