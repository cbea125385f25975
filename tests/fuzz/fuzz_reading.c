// What an outside estimator prints: it must come out as a refusal or as a sound reading.
#include "estimator/host/wire.h"
#include "tests/fuzz/fuzzing.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    struct buffer printed = {0};
    buffer_add(&printed, (const char *)bytes, size);
    struct answer answer = answer_parse(printed.text, 4);
    const double *mmhg = answer.reading.mmhg;
    if (!reading_is_refused(&answer.reading) && !(mmhg[QUANTITY_SBP] > mmhg[QUANTITY_DBP]))
        abort();
    answer_free(&answer);
    free(printed.text);
    return 0;
}
