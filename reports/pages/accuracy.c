// A section for each estimator that gave a reading.
#include "reports/pages/accuracy.h"

#include "common/memory.h"
#include "common/rounding.h"
#include "common/series.h"
#include "common/text.h"
#include "common/units.h"
#include "reports/pages/checks.h"
#include "reports/score/pairs.h"

// Small errors, and a narrow range of pressures, must still look small.
#define LEAST_REACH_MMHG 5.0
#define IDENTITY_MARGIN_MMHG 3.0
#define ONE_SPOT_MMHG 0.3  // about a marker's width, at the closest scale
#define LEAST_SLOPE 0.0005 // any less is printed as zero, and may be the arithmetic's own
enum { MOST_BINS = 30, MOST_ROWS = 24 };

// ---- Plots ----

// The pairs of one quantity of one estimator, in mmHg.
struct cloud {
    const char *name;
    const struct agreement *agreement;
    size_t count;
    double *reference, *device, *level, *error;
};

static struct cloud cloud_new(struct pool *pool, const struct record *record,
                              const struct score *score, enum quantity quantity)
{
    struct pair_list list = pairs_of_readings(record, score->name, quantity);
    struct cloud cloud = {
        .name = quantity_names[quantity],
        .agreement = &score->quantities[quantity].agreement,
        .count = list.count,
        .reference = pool_alloc(pool, list.count, sizeof(double)),
        .device = pool_alloc(pool, list.count, sizeof(double)),
        .level = pool_alloc(pool, list.count, sizeof(double)),
        .error = pool_alloc(pool, list.count, sizeof(double)),
    };
    for (size_t i = 0; i < list.count; i++) {
        cloud.reference[i] = list.pairs[i].reference;
        cloud.device[i] = list.pairs[i].device;
        cloud.level[i] = (cloud.reference[i] + cloud.device[i]) / 2;
        cloud.error[i] = list.pairs[i].error;
    }
    pair_list_free(&list);
    return cloud;
}

static struct chart *titled_chart(struct document *document, const struct cloud *cloud,
                                  const char *title, const char *x_label, const char *y_label)
{
    return document_chart(document, pool_printf(document->pool, "%s: %s", cloud->name, title),
                          x_label, y_label, false);
}

static void plot_bland_altman(struct document *document, const struct cloud *cloud)
{
    bool has_limits = isfinite(cloud->agreement->upper.value);
    struct chart *chart = titled_chart(
        document, cloud, has_limits ? "Bland-Altman, with 95 % limits" : "Bland-Altman",
        "mean of device and reference, mmHg", "device \u2212 reference, mmHg");
    chart_series(chart, SERIES_POINTS, NULL, cloud->level, cloud->error, cloud->count);
    double middle = series_mean(cloud->level, cloud->count);
    chart_include(chart, middle - LEAST_REACH_MMHG, -LEAST_REACH_MMHG);
    chart_include(chart, middle + LEAST_REACH_MMHG, LEAST_REACH_MMHG);
    double bias = cloud->agreement->bias.value; // of plain errors, as the points are
    double upper = cloud->agreement->upper.value;
    double lower = cloud->agreement->lower.value;
    chart_rule(chart, ALONG_Y, bias, false, "bias %.1f", round_half_away(bias, 1));
    chart_rule(chart, ALONG_Y, upper, true, "upper %.1f", round_half_away(upper, 1));
    chart_rule(chart, ALONG_Y, lower, true, "lower %.1f", round_half_away(lower, 1));
}

static void plot_scatter(struct document *document, const struct cloud *cloud)
{
    struct chart *chart = titled_chart(document, cloud, "device against reference",
                                       "reference, mmHg", "device, mmHg");
    double ends[] = {series_min(cloud->reference, cloud->count) - IDENTITY_MARGIN_MMHG,
                     series_max(cloud->reference, cloud->count) + IDENTITY_MARGIN_MMHG};
    chart_series(chart, SERIES_POINTS, "readings", cloud->reference, cloud->device, cloud->count);
    chart_series(chart, SERIES_DASHED, "identity", ends, ends, COUNT_OF(ends));
}

// Bins are a whole number of mmHg wide, and one is centred on zero.
static void plot_histogram(struct document *document, const struct cloud *cloud)
{
    double low = fmin(series_min(cloud->error, cloud->count), -LEAST_REACH_MMHG);
    double high = fmax(series_max(cloud->error, cloud->count), LEAST_REACH_MMHG);
    double width = ceil((high - low) / (MOST_BINS - 2));
    double first_bin = round(low / width);
    size_t bins = smaller(count_of(round(high / width) - first_bin) + 1, MOST_BINS);
    double counts[MOST_BINS] = {0};
    for (size_t i = 0; i < cloud->count; i++)
        counts[smaller(count_of(round(cloud->error[i] / width) - first_bin), bins - 1)]++;
    struct chart *chart =
        titled_chart(document, cloud, "distribution of errors", "error, mmHg", "readings");
    chart_even_series(chart, SERIES_BARS, NULL, first_bin * width, width, counts, bins);
}

static double width_of(const double *values, size_t count)
{
    return series_max(values, count) - series_min(values, count);
}

// Repeats of one subject may all fall on one spot.
static bool is_more_than_a_point(const struct cloud *cloud)
{
    if (cloud->count < 2)
        return false;
    return width_of(cloud->reference, cloud->count) > ONE_SPOT_MMHG ||
           width_of(cloud->device, cloud->count) > ONE_SPOT_MMHG;
}

static void add_plots(struct document *document, const struct record *record,
                      const struct score *score, size_t quantities)
{
    static void (*const plots[])(struct document *, const struct cloud *) = {
        plot_bland_altman, plot_scatter, plot_histogram};
    struct cloud clouds[QUANTITY_COUNT];
    for (enum quantity quantity = 0; quantity < quantities; quantity++)
        clouds[quantity] = cloud_new(document->pool, record, score, quantity);
    for (size_t i = 0; i < COUNT_OF(plots); i++)
        for (enum quantity quantity = 0; quantity < quantities; quantity++)
            if (is_more_than_a_point(&clouds[quantity]))
                plots[i](document, &clouds[quantity]);
}

// ---- Tables ----

static void add_interval(struct grid *grid, struct interval interval, int decimals)
{
    if (isfinite(interval.low))
        grid_cell(grid, "%.*f (%.*f to %.*f)", decimals, interval.value, decimals, interval.low,
                  decimals, interval.high);
    else
        grid_figure(grid, interval.value, decimals);
}

// As a table of two columns: each figure's name, and its value.
static struct grid figures_of(struct pool *pool, const struct agreement *agreement, bool invasive)
{
    const char *counted = invasive ? ", from the dead band" : "";
    struct grid grid = {.pool = pool};
    grid_fact(&grid, "Readings", "%zu", agreement->n);
    grid_text(&grid, "Independent readings that they are worth");
    grid_figure(&grid, floor(round_as_stored(agreement->independent)), 0);
    grid_text(&grid, "Mean error (95 % confidence)");
    add_interval(&grid, agreement->bias, 2);
    if (invasive) {
        grid_cell(&grid, "Mean error%s", counted);
        grid_figure(&grid, agreement->mean, 2);
    }
    grid_cell(&grid, "SD of errors%s", counted);
    grid_figure(&grid, agreement->sd, 2);
    grid_cell(&grid, "SD of the subjects' mean errors%s", counted);
    grid_figure(&grid, agreement->subject_sd, 2);
    grid_text(&grid, "SD allowing for repeated readings");
    grid_figure(&grid, agreement->replicate_sd, 2);
    grid_text(&grid, "Lower limit of agreement");
    add_interval(&grid, agreement->lower, 2);
    grid_text(&grid, "Upper limit of agreement");
    add_interval(&grid, agreement->upper, 2);
    grid_text(&grid, "Proportional bias, mmHg per mmHg");
    add_interval(&grid, agreement->slope, 3);
    for (size_t band = 0; band < BAND_COUNT; band++) {
        size_t within = agreement->within[band];
        grid_cell(&grid, "Within %zu mmHg", 5 * (band + 1));
        grid_cell(&grid, "%zu (%.1f %%)", within, 100 * (double)within / (double)agreement->n);
    }
    grid_fact(&grid, "BHS grade", "%s", grade_names[agreement->bhs]);
    grid_text(&grid, "Mean absolute error");
    grid_figure(&grid, agreement->mean_absolute, 2);
    grid_fact(&grid, "IEEE 1708 grade", "%s", grade_names[agreement->ieee_1708]);
    grid_text(&grid, "Repeatability: SD within subjects");
    grid_figure(&grid, agreement->repeatability_sd, 2);
    return grid;
}

static void add_figures(struct document *document, const struct score *score, size_t quantities,
                        bool invasive)
{
    struct texts cells[QUANTITY_COUNT] = {0};
    for (enum quantity quantity = 0; quantity < quantities; quantity++)
        cells[quantity] =
            figures_of(document->pool, &score->quantities[quantity].agreement, invasive).cells;
    document_heading(document, "Agreement with the reference");
    struct grid *grid =
        document_grid(document, quantities > 1 ? "lrr" : "lr", "Figure, in mmHg|SBP|DBP");
    for (size_t name = 0; name < cells[QUANTITY_SBP].count; name += 2) {
        grid_text(grid, cells[QUANTITY_SBP].items[name]);
        for (enum quantity quantity = 0; quantity < quantities; quantity++)
            grid_text(grid, cells[quantity].items[name + 1]);
    }
}

static const char *method_of_limits(const struct agreement *agreement)
{
    if (agreement->n == agreement->subjects)
        return "come from one pair of each subject";
    if (agreement->pressure_varies)
        return "allow for repeated readings of a pressure that varies between them, by the "
               "variance of the errors within subjects";
    return "allow for repeated readings of a constant pressure, by each method's own variance "
           "within subjects";
}

static void explain_limits(struct document *document, const struct score *score)
{
    const struct agreement *sbp = &score->quantities[QUANTITY_SBP].agreement;
    const struct agreement *dbp = &score->quantities[QUANTITY_DBP].agreement;
    if (!isfinite(sbp->upper.value))
        return;
    if (isfinite(dbp->upper.value) && !text_equal(method_of_limits(sbp), method_of_limits(dbp)))
        document_paragraph(document, "SBP's limits of agreement %s. DBP's %s.",
                           method_of_limits(sbp), method_of_limits(dbp));
    else
        document_paragraph(document, "The limits of agreement %s.", method_of_limits(sbp));
}

// It is significant, at 5 %, when the slope's interval leaves out zero.
static void remark_on_slope(struct document *document, const struct score *score,
                            enum quantity quantity)
{
    struct interval slope = score->quantities[quantity].agreement.slope;
    bool significant = slope.low > 0 || slope.high < 0;
    if (significant && fabs(slope.value) >= LEAST_SLOPE)
        document_notice(document,
                        "The proportional bias of %s is significant: the error %s by %.2f mmHg for "
                        "each 10 mmHg of pressure. One mean error and one pair of limits do not "
                        "describe the whole range.",
                        quantity_names[quantity], slope.value > 0 ? "rises" : "falls",
                        10 * fabs(slope.value));
}

static void add_other_reading(struct grid *grid, const char *name,
                              const struct agreement *agreement)
{
    if (agreement->n == 0)
        return;
    grid_text(grid, name);
    grid_cell(grid, "%zu", agreement->n);
    grid_figure(grid, agreement->mean, 2);
    grid_figure(grid, agreement->sd, 2);
}

static void add_map_and_pulse(struct document *document, const struct score *score)
{
    if (score->map.n == 0 && score->pulse.n == 0)
        return;
    document_heading(document, "MAP and pulse rate");
    struct grid *grid = document_grid(document, "lrrr", "Quantity|Readings|Mean error|SD");
    add_other_reading(grid, "MAP, mmHg", &score->map);
    add_other_reading(grid, "Pulse rate, beats a minute", &score->pulse);
}

// Its figures are NaN if there is none.
static struct group find_group(const struct groups *groups, const char *label)
{
    for (size_t i = 0; i < groups->count; i++)
        if (text_equal(groups->items[i].label, label))
            return groups->items[i];
    return (struct group){.mean_mmhg = NAN, .sd_mmhg = NAN};
}

static void add_groups(struct document *document, const struct score *score, size_t quantities)
{
    static const char *const names[GROUPING_COUNT] = {
        [BY_PRESSURE] = "Reference SBP",
        [BY_RATE] = "Pulse rate",
        [BY_STIFFNESS] = "Stiffness",
        [BY_CONDITION] = "Condition",
    };
    document_heading(document, "Error by group");
    struct grid *grid = document_grid(document, quantities > 1 ? "llrrrrr" : "llrrr",
                                      "Grouped by|Group|Readings|SBP mean|SD|DBP mean|SD");
    for (enum grouping by = 0; by < GROUPING_COUNT; by++) {
        const struct groups *groups = &score->quantities[QUANTITY_SBP].groups[by];
        for (size_t i = 0; i < smaller(groups->count, MOST_ROWS); i++) {
            const char *label = groups->items[i].label;
            grid_text(grid, i == 0 ? names[by] : "");
            grid_text(grid, label);
            grid_cell(grid, "%zu", groups->items[i].n);
            for (enum quantity quantity = 0; quantity < quantities; quantity++) {
                struct group group = find_group(&score->quantities[quantity].groups[by], label);
                grid_figure(grid, group.mean_mmhg, 1);
                grid_figure(grid, group.sd_mmhg, 1);
            }
        }
    }
}

static void add_waveform(struct document *document, const struct score *score)
{
    const double *correlation = score->correlation;
    if (isnan(correlation[LIMB_WHOLE]))
        return;
    document_heading(document, "The continuous waveform against the catheter");
    document_paragraph(
        document, "Mean correlation: %.3f rising, %.3f falling, %.3f over the whole beat.",
        correlation[LIMB_RISING], correlation[LIMB_FALLING], correlation[LIMB_WHOLE]);
    struct grid *grid = document_grid(
        document, "lrrrr",
        "Beat by beat (ISO 81060-3)|Beats|Mean error|Corrected SD|Independent readings");
    for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
        const struct agreement *beats = &score->quantities[quantity].beats;
        grid_text(grid, quantity_names[quantity]);
        grid_cell(grid, "%zu", beats->n);
        grid_figure(grid, beats->mean, 1);
        grid_figure(grid, beats->corrected_sd, 1);
        grid_figure(grid, floor(beats->independent), 0);
    }
}

static void add_baseline(struct document *document, const struct baseline *baseline,
                         const struct baseline_score *result)
{
    document_heading(document, "Against the baseline");
    document_paragraph(
        document,
        "%zu measurements were compared with the run \u201c%s\u201d of %s. %zu "
        "errors grew past the limit%s",
        result->compared, baseline->name, baseline->started, result->regression_count,
        result->regression_count > MOST_ROWS ? "; these are the first, and results.json has all."
                                             : ".");
    if (result->regression_count == 0)
        return;
    struct grid *grid =
        document_grid(document, "lrlrr", "Subject|Repeat|Quantity|Error before|Error now");
    for (size_t i = 0; i < smaller(result->regression_count, MOST_ROWS); i++) {
        const struct regression *regression = &result->regressions[i];
        grid_text(grid, regression->subject);
        grid_cell(grid, "%zu", regression->repeat);
        grid_text(grid, quantity_names[regression->quantity == QUANTITY_DBP]);
        grid_figure(grid, regression->was_mmhg, 1);
        grid_figure(grid, regression->now_mmhg, 1);
    }
}

static void add_estimator(struct document *document, const struct record *record,
                          const struct score *score)
{
    size_t quantities = score->quantities[QUANTITY_DBP].agreement.n > 0 ? QUANTITY_COUNT : 1;
    document_section(document, pool_printf(document->pool, "Accuracy of %s", score->name), true);
    add_plots(document, record, score, quantities);
    add_figures(document, score, quantities, record->protocol.criteria.invasive);
    explain_limits(document, score);
    for (enum quantity quantity = 0; quantity < quantities; quantity++)
        remark_on_slope(document, score, quantity);
    add_map_and_pulse(document, score);
    add_groups(document, score, quantities);
    add_waveform(document, score);
    if (record->baseline && score->baseline)
        add_baseline(document, record->baseline, score->baseline);
    document_heading(document, "The sample against the design of %s", score->design.standard);
    add_demands(document, &score->design.checks);
}

void add_accuracy(struct document *document, const struct record *record)
{
    for (size_t i = 0; i < record->judgement.score_count; i++) {
        const struct score *score = &record->judgement.scores[i];
        if (score->quantities[QUANTITY_SBP].agreement.n > 0)
            add_estimator(document, record, score);
    }
}
