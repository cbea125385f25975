// Makes readings.
#include "common/reading.h"

#include "common/rounding.h"
#include "common/text.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

const char *const quantity_keys[] = {"sbp", "dbp", "", NULL};
const char *const quantity_names[] = {"SBP", "DBP"};

const struct reading reading_empty = {
    .mmhg = {NAN, NAN},
    .map_mmhg = NAN,
    .pulse_bpm = NAN,
    .quality = NAN,
    .compliance_ml_mmhg = NAN,
};

struct reading reading_refused(const char *format, ...)
{
    struct reading reading = reading_empty;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reading.refused, sizeof reading.refused, format, arguments);
    va_end(arguments);
    text_store(reading.refused, sizeof reading.refused, reading.refused);
    return reading;
}

void reading_round(struct reading *reading)
{
    for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++)
        reading->mmhg[quantity] = round_as_stored(reading->mmhg[quantity]);
    reading->map_mmhg = round_as_stored(reading->map_mmhg);
    reading->pulse_bpm = round_as_stored(reading->pulse_bpm);
    reading->quality = round_as_stored(reading->quality);
    reading->compliance_ml_mmhg = round_as_stored(reading->compliance_ml_mmhg);
}
