#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const FIELDS[] = {"materials=fe",
                                         "materials=1=cu,2=sb&orientation_source=voxels",
                                         "materials=fe&orientation_source=grains"};
    fuzz_upload((UploadFile){"input.tesr", data, size}, NO_FILE, FIELDS[size % 3]);
    return 0;
}
