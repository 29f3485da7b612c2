#include "core/model/checkpoint.h"
#include "tests/fuzz/fuzz.h"

#include <zlib.h>

/* The input is a checkpoint without its checksum, which would stop every mutation at the door. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    EgBytes bytes = {0}, again = {0};
    EgError error;
    eg_put_bytes(&bytes, data, size);
    eg_put_u32(&bytes, (uint32_t)crc32_z(0, data, size));
    EgModel *model = eg_checkpoint_decode(bytes.data, bytes.size, &error);
    require(model ? eg_checkpoint_encode(model, NULL, &again, &error)
                  : error.status == EG_CORRUPT || error.status == EG_TOO_LARGE);
    eg_model_free(model);
    eg_bytes_free(&bytes);
    eg_bytes_free(&again);
    return 0;
}
