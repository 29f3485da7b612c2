#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fuzz_upload((UploadFile){"input.yaml", data, size}, FUZZ_GRID,
                size % 2 ? "materials=A=fe,B=sb" : "");
    return 0;
}
