#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fuzz_upload((UploadFile){"input.vti", data, size}, FUZZ_GRAINS, "materials=fe");
    return 0;
}
