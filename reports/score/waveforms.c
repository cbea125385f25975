// An estimator must not choose which of its waveforms are judged.
#include "reports/score/waveforms.h"

void waveforms_check_whole(struct scoring *scoring)
{
    if (scoring->waveforms_checked)
        return;
    scoring->waveforms_checked = true;

    const struct pair_list *list = &scoring->pairs[QUANTITY_SBP];
    size_t missing = 0;
    for (size_t i = 0; i < list->count; i++)
        if (!measurement_estimate(list->pairs[i].measurement, scoring->score->name)->match)
            missing++;
    scoring_check(scoring, QUANTITY_NONE, count_at_most("Readings without a waveform", missing, 0));
}
