// To add a standard or a criterion, write its file after the pattern of repeatability.c, and name
// it here. Its key in protocols, its checks in results.json and its rows in reports then follow.
#include "reports/score/standards.h"

#include "common/memory.h"
#include "common/text.h"

extern const struct standard iso_81060_2, bhs, ieee_1708, esh_ip, repeatability, iso_81060_3,
    iso_81060_3_trending, iso_81060_3_change, waveform_correlation, belief, map_mean_error,
    map_error_sd, pulse_error;

const struct standard *const standards[] = {
    &iso_81060_2,
    &bhs,
    &ieee_1708,
    &esh_ip,
    &repeatability,
    &iso_81060_3,
    &iso_81060_3_trending,
    &iso_81060_3_change,
    &waveform_correlation,
    &belief,
    &map_mean_error,
    &map_error_sd,
    &pulse_error,
    NULL,
};
_Static_assert(COUNT_OF(standards) <= MOST_STANDARDS, "each has a place in struct criteria");

bool standard_is_asked(const struct criteria *criteria, const char *key)
{
    for (size_t i = 0; standards[i]; i++)
        if (text_equal(standards[i]->key, key))
            return criteria->requirements[i].asked;
    return false;
}
