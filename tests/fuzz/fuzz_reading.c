// What an outside estimator prints: it must come out as a refusal or as a sound reading.
#include "estimator/host/reading.h"
#include "tests/fuzz/fuzzing.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    struct buffer printed = {0};
    buffer_add(&printed, (const char *)bytes, size);
    json_t *reading = reading_parse(printed.text, 4);
    if (!json_at(reading, "refused") &&
        !(json_number_at(reading, "sbp") > json_number_at(reading, "dbp")))
        abort();
    json_decref(reading);
    free(printed.text);
    return 0;
}
