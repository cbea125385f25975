// Writes the rows, in the order of the heading.
#include "reports/publish/csv.h"

#include "common/cells.h"
#include "reports/score/pairs.h"

#include <math.h>

static const char heading[] =
    "subject,repeat,estimator,status,ref_sbp,ref_dbp,ref_map,ref_pulse_bpm,sbp,dbp,map,"
    "pulse_bpm,sbp_error,dbp_error,quality,tracking_rmse,condition,recording,reason,"
    "ref_sbp_sd,ref_dbp_sd,run_verdict,run_shard\n";

static void put_number(struct buffer *csv, double value)
{
    if (isfinite(value))
        buffer_printf(csv, "%.10g", round(value * 1e4) / 1e4 + 0.0); // never -0
    buffer_put(csv, ",");
}

static void put_text(struct buffer *csv, const char *text)
{
    cell_write(csv, text_or(text, ""));
    buffer_put(csv, ",");
}

static void put_empty(struct buffer *csv, size_t count)
{
    for (size_t i = 0; i < count; i++)
        buffer_put(csv, ",");
}

enum { PRESSURE_CELLS = 4 };

static void put_pressures(struct buffer *csv, const double mmhg[QUANTITY_COUNT], double map_mmhg,
                          double pulse_bpm)
{
    put_number(csv, mmhg[QUANTITY_SBP]);
    put_number(csv, mmhg[QUANTITY_DBP]);
    put_number(csv, map_mmhg);
    put_number(csv, pulse_bpm);
}

static const char *status_of(const struct measurement *measurement, const char *estimator,
                             bool excluded)
{
    if (measurement->status != STATUS_OK)
        return measurement_status_names[measurement->status];
    if (excluded)
        return "excluded";
    if (*estimator && isnan(measurement_reading(measurement, estimator)->mmhg[QUANTITY_SBP]))
        return "refused";
    return "ok";
}

// An excluded row has no reference and no errors, so that it cannot be scored by mistake.
static void put_row(struct buffer *csv, const struct record *record,
                    const struct measurement *measurement, const char *estimator)
{
    const struct criteria *criteria = &record->protocol.criteria;
    const struct reference *reference = &measurement->reference;
    const struct reading *reading = measurement_reading(measurement, estimator);
    const char *exclusion = measurement_exclusion(criteria, measurement);
    put_text(csv, measurement->subject);
    put_number(csv, (double)measurement->repeat);
    put_text(csv, estimator);
    put_text(csv, status_of(measurement, estimator, exclusion != NULL));
    if (exclusion)
        put_empty(csv, PRESSURE_CELLS);
    else
        put_pressures(csv, reference->mmhg, reference->map_mmhg, reference->pulse_bpm);
    put_pressures(csv, reading->mmhg, reading->map_mmhg, reading->pulse_bpm);
    for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++)
        put_number(csv,
                   exclusion ? NAN : measurement_error(criteria, measurement, estimator, quantity));
    put_number(csv, reading->quality);
    put_number(csv, measurement->tracking.rmse_mmhg);
    put_text(csv, measurement->condition);
    put_text(csv, measurement->recording.name);
    put_text(csv, text_or(exclusion, reading->refused));
    put_number(csv, reference->sd_mmhg[QUANTITY_SBP]);
    put_number(csv, reference->sd_mmhg[QUANTITY_DBP]);
    put_text(csv, verdict_names[record->judgement.verdict]);
    if (record->shard.count > 0)
        buffer_printf(csv, "%zu of %zu", record->shard.index, record->shard.count);
    buffer_put(csv, "\n");
}

struct buffer record_csv(const struct record *record)
{
    struct buffer csv = {0};
    buffer_put(&csv, heading);
    for (size_t i = 0; i < record->measurement_count; i++) {
        for (size_t k = 0; k < record->estimator_count; k++)
            put_row(&csv, record, &record->measurements[i], record->estimators[k].name);
        if (record->estimator_count == 0)
            put_row(&csv, record, &record->measurements[i], "");
    }
    return csv;
}
