// Writes a recording as CSV.
#include "daq/files/csv.h"

#include "common/cells.h"
#include "common/file.h"
#include "common/text.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define ROUNDING_SAMPLES 1e-6 // keeps an index that rounding puts just short of a whole number

// "cuff" in mmHg becomes cuff_mmhg.
static void put_heading(struct buffer *csv, const struct signal *signal)
{
    struct buffer name = {0};
    buffer_put(&name, signal->label);
    if (*signal->unit)
        buffer_put(&name, "_");
    for (const char *letter = signal->unit; *letter; letter++)
        buffer_printf(&name, "%c", tolower((unsigned char)*letter));
    cell_write(csv, name.text);
    free(name.text);
}

// With 12 digits if they read back as the same number; 17 always do. NaN is an empty cell.
static void put_value(struct buffer *csv, double value)
{
    if (isnan(value))
        return;
    char text[40];
    snprintf(text, sizeof text, "%.12g", value);
    if (strtod(text, NULL) != value)
        snprintf(text, sizeof text, "%.17g", value);
    buffer_put(csv, text);
}

static void put_row(struct buffer *csv, const struct recording *recording,
                    const struct signal *fastest, size_t row)
{
    double elapsed_s = (double)row / fastest->rate_hz;
    double time_s = fastest->start_s + elapsed_s;
    if (fastest->times_s)
        time_s = fastest->times_s[row];
    buffer_printf(csv, "%.13g", time_s);
    for (size_t i = 0; i < recording->count; i++) {
        const struct signal *signal = &recording->signals[i];
        buffer_put(csv, ",");
        // A slower signal is held until its next sample.
        size_t index = (size_t)(elapsed_s * signal->rate_hz + ROUNDING_SAMPLES);
        if (index < signal->count)
            put_value(csv, signal->values[index]);
    }
}

void csv_format(const struct recording *recording, struct buffer *csv,
                void (*flush)(struct buffer *))
{
    const struct signal *fastest = &recording->signals[0];
    buffer_put(csv, "time_s");
    for (size_t i = 0; i < recording->count; i++) {
        const struct signal *signal = &recording->signals[i];
        buffer_put(csv, ",");
        put_heading(csv, signal);
        if (signal->rate_hz > fastest->rate_hz)
            fastest = signal;
    }
    for (size_t row = 0; row < fastest->count; row++) {
        buffer_put(csv, "\n");
        put_row(csv, recording, fastest, row);
        if (flush && csv->length > MEBIBYTE)
            flush(csv);
    }
    buffer_put(csv, "\n");
}
