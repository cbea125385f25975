// Finds a table's time column, and the sampling rate that it implies.
#include "daq/files/time_base.h"

#include "common/series.h"
#include "common/text.h"
#include "common/units.h"
#include "daq/files/sizes.h"

#include <stdlib.h>

// All of these are plausible values.
#define LONG_STEP_QUANTILE 0.9 // high, since stamps that were rounded make many steps zero
#define PAUSE_OVER_LONG_STEP 3 // a step longer than this many of those is a pause
#define SHORTEST_STEP_S 1e-9
#define MOST_GROWTH 100.0      // of the samples, when the pauses are filled in
#define EVEN_WITHIN_STEPS 0.3  // stamps this near a grid were only rounded
#define WHOLE_RATE_WITHIN 1e-4 // a rate this near a whole number, as a share, was meant to be it
#define SLOWEST_STEP_S 0.5     // no pulse is sampled as slowly
enum {
    SHORT_TABLE_ROWS = 500, // one as short as this may hold something slower than a pulse
    ROWS_TRIED_FOR_RISE = 5000,
    STEPS_SAMPLED = 10000,
};

static bool is_named_as_time(const struct table_column *column)
{
    static const char *const names[] = {"time",    "t",    "timestamp", "elapsed", "elapsed time",
                                        "x_value", "zeit", "temps",     "tiempo",  NULL};
    return text_alike_any(names, column->stem) || unit_in_s(column->unit) > 0;
}

// NaN if the cell is empty or holds words.
static double number_at(const struct table *table, size_t row, size_t column)
{
    struct error ignored;
    double value;
    if (!table_number(table, row, column, &value, &ignored))
        return NAN;
    return value;
}

static bool is_row_number(const struct table *table, size_t column)
{
    static const char *const names[] = {"",   "index", "sample",    "samples", "n",
                                        "no", "row",   "unnamed 0", NULL};
    if (table->column_count < 2 || !table->has_header)
        return false;
    if (!text_alike_any(names, table->columns[column].stem))
        return false;
    size_t last = table->row_count - 1;
    return number_at(table, last, column) - number_at(table, 0, column) == (double)last;
}

static bool only_rises(const struct table *table, size_t column)
{
    double last = -INFINITY;
    for (size_t row = 0; row < smaller(table->row_count, ROWS_TRIED_FOR_RISE); row++) {
        double value = number_at(table, row, column);
        if (isnan(value) || value <= last)
            return false;
        last = value;
    }
    return true;
}

// By its name; or else the first of several, if it rises as time does.
static int find_time_column(const struct table *table)
{
    for (size_t i = 0; i < table->column_count; i++)
        if (is_named_as_time(&table->columns[i]) && table_is_numeric(table, i))
            return (int)i;
    if (table->column_count > 1 && !is_row_number(table, 0) && only_rises(table, 0))
        return 0;
    return TABLE_NO_COLUMN;
}

// The mean of the steps that are not pauses, in the column's own unit. No single step will do,
// since stamps are often rounded.
static double typical_step(const double *times, size_t count)
{
    if (count < 2)
        return 1;
    size_t sampled = smaller(count - 1, STEPS_SAMPLED);
    double *sample = series_new(sampled);
    for (size_t i = 0; i < sampled; i++)
        sample[i] = times[i + 1] - times[i];
    double longest = PAUSE_OVER_LONG_STEP * series_quantile(sample, sampled, LONG_STEP_QUANTILE);
    free(sample);

    double sum = 0;
    size_t steps = 0;
    for (size_t i = 1; i < count; i++) {
        double step = times[i] - times[i - 1];
        if (step <= longest) {
            sum += step;
            steps++;
        }
    }
    return sum / (double)steps;
}

// The seconds in the column's unit: as the user or the heading says, or else by its steps.
static double find_unit_s(const char *heading_unit, const struct read_options *options, double step,
                          size_t count)
{
    double stated_s = unit_in_s(options->time_unit ? options->time_unit : heading_unit);
    if (stated_s > 0)
        return stated_s;
    if (step >= SLOWEST_STEP_S && count > SHORT_TABLE_ROWS)
        return unit_in_s("ms");
    return 1;
}

static bool is_even(const double *times, size_t count, double step)
{
    for (size_t i = 0; i < count; i++)
        if (fabs(times[i] - times[0] - step * (double)i) >= EVEN_WITHIN_STEPS * step)
            return false;
    return true;
}

static bool take_times(struct time_base *base, const struct table *table, const double *times,
                       const struct read_options *options, struct error *error)
{
    size_t count = table->row_count;
    for (size_t i = 0; i < count; i++)
        if (isnan(times[i]) || (i > 0 && times[i] < times[i - 1]))
            return FAIL(error,
                        "%s:%zu: the time is missing or runs backwards; correct it, or give %s to "
                        "ignore the column",
                        table->path, table->lines[i], option_name(options, "--rate", "rate_hz"));

    double step = typical_step(times, count);
    double unit_s = find_unit_s(table->columns[base->column].unit, options, step, count);
    double step_s = step * unit_s;
    double even_count = (times[count - 1] - times[0]) / step;
    if (isnan(step_s) || step_s <= SHORTEST_STEP_S ||
        even_count > fmin((double)SIGNAL_FILE_MOST_SAMPLES, MOST_GROWTH * (double)count))
        return FAIL(error, "%s: the times are too irregular to give a sampling rate; give %s",
                    table->path, option_name(options, "--rate", "rate_hz"));

    base->rate_hz = 1 / step_s;
    if (fabs(base->rate_hz / round(base->rate_hz) - 1) < WHOLE_RATE_WITHIN)
        base->rate_hz = round(base->rate_hz);
    base->start_s = times[0] * unit_s;
    if (!is_even(times, count, step)) {
        base->times_s = series_new(count);
        for (size_t i = 0; i < count; i++)
            base->times_s[i] = times[i] * unit_s;
    }
    return true;
}

bool time_base_find(struct time_base *base, const struct table *table, double stated_hz,
                    const struct read_options *options, struct error *error)
{
    *base = (struct time_base){.column = find_time_column(table), .rate_hz = stated_hz};
    if (options->rate_hz > 0)
        base->rate_hz = options->rate_hz;
    if (base->rate_hz > 0)
        return true;
    if (base->column == TABLE_NO_COLUMN)
        return FAIL(error, "%s: there is no time column; give the samples a second with %s",
                    table->path, option_name(options, "--rate", "rate_hz"));
    double *times = table_numbers(table, (size_t)base->column, error);
    if (!times)
        return false;
    bool taken = take_times(base, table, times, options, error);
    free(times);
    return taken;
}

bool time_base_is_axis(const struct time_base *base, const struct table *table, size_t column)
{
    return (int)column == base->column || is_named_as_time(&table->columns[column]) ||
           is_row_number(table, column);
}
