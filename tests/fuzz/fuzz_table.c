#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const FIELDS[] = {
        "materials=fe&angle_unit=deg", "angle_unit=rad&decimal_mark=comma&encoding=cp932",
        "materials=1=cu,2=sb", "materials=fe&angle_unit=deg&columns=input:grain,phi1,Phi,phi2"};
    UploadFile others[] = {NO_FILE, FUZZ_GRID, FUZZ_GRAINS};
    fuzz_upload((UploadFile){"input", data, size}, others[size % 3], FIELDS[size % 4]);
    return 0;
}
