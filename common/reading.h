// What a device or an estimator says of one measurement.
#ifndef COMMON_READING_H
#define COMMON_READING_H

#include "common/error.h"

enum quantity {
    QUANTITY_SBP,
    QUANTITY_DBP,
    QUANTITY_COUNT,
    QUANTITY_NONE = QUANTITY_COUNT, // for a check that is not about one of them
};

// As files spell them: "sbp", "dbp", and "" for none. NULL-ended.
extern const char *const quantity_keys[];
// As reports do.
extern const char *const quantity_names[QUANTITY_COUNT];

// A value that was not given is NaN, and a text that was not given is empty.
struct reading {
    double mmhg[QUANTITY_COUNT];
    double map_mmhg, pulse_bpm;
    double quality; // 0 to 1
    double compliance_ml_mmhg;
    char motion[61];   // the kind that it found
    char refused[400]; // why there is no reading
};

extern const struct reading reading_empty;
struct reading reading_refused(const char *format, ...) PRINTF_LIKE(1);
static inline bool reading_is_refused(const struct reading *reading)
{
    return reading->refused[0] != '\0';
}
// Rounds its values as a record will hold them.
void reading_round(struct reading *reading);

#endif
