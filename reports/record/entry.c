// Takes an entry into the record.
#include "reports/record/entry.h"

void record_add_measured(struct record *record, const struct entry *entry)
{
    record_add_measurement(record, entry->measurement);
    for (size_t i = 0; i < entry->time_count; i++) {
        double seconds = entry->times[i].seconds;
        record_add_time(record, (struct estimator_time){.name = entry->times[i].name,
                                                        .count = 1,
                                                        .mean_s = seconds,
                                                        .longest_s = seconds});
    }
    for (size_t i = 0; i < entry->candidates.count; i++)
        record_offer_worst_case(record, &entry->candidates.items[i]);
}
