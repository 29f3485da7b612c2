#include "tests/fuzz/fuzz.h"

#include <string.h>

/* The input is the form fields, as a query string. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char fields[512] = "";
    memcpy(fields, data, size < sizeof fields ? size : sizeof fields - 1);
    fuzz_upload(text_file("grains", "grain;phi1;Phi;phi2;phase\n0;1,5;2;3;A\n1;4;5;6;B\n"),
                FUZZ_GRID, fields);
    return 0;
}
