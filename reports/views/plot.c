// Axes, series, rules and legend. All text stands outside the axes, where it can meet no data.
#include "reports/views/plot.h"

#include "common/memory.h"
#include "common/units.h"
#include "reports/views/spread.h"

#define WIDE_HEIGHT 140.0
#define HALF_HEIGHT 172.0
#define MARGIN_LEFT 40.0
#define MARGIN_RIGHT 8.0
#define MARGIN_TOP 17.0
#define MARGIN_BOTTOM 27.0
#define LEGEND_HEIGHT 11.0
#define LEGEND_LINE 10.0
#define WIDEST_LEGEND_LABEL 110.0
#define THIN_LINE 0.6
#define GRAIN 0.125 // places are rounded to this, which keeps the SVG short
#define BAR_GAP 0.4 // on each side
#define LABEL_HEIGHT 9.0
#define LABEL_GAP 5.0 // between two in a row
#define LEADER 5.0    // the line from a rule's end to its label
#define WIDEST_RULE_LABEL 70.0
#define AXIS_TITLE_ROOM 17.0 // left of the ticks' labels
#define SPAN_OF_ONE_VALUE 20.0
enum {
    MOST_POINTS = 6000, // past this they only overprint
    MANY_POINTS = 120,  // and past this they are drawn smaller
    MOST_TICKS = 40,
    MOST_RULE_LABELS = 8, // on one side; more would not fit
};

static const struct text_style small = {.size = 6.5, .colour = COLOUR_GREY};
static const double dashes[] = {3, 2};
// Beyond the data, as a share of its span; and the least room for a tick's label.
static const double margin_share[DIMENSION_COUNT] = {[ALONG_X] = 0.03, [ALONG_Y] = 0.09};
static const double tick_pitch[DIMENSION_COUNT] = {[ALONG_X] = 38, [ALONG_Y] = 22};

struct axis {
    double low, high, step; // values
    double from, to;        // points
};

struct plot {
    cairo_t *cairo;
    const struct chart *chart;
    struct axis x, y;
};

struct extent plot_size(const struct chart *chart)
{
    if (chart->wide)
        return (struct extent){.width = PAGE_TEXT_WIDTH, .height = WIDE_HEIGHT};
    return (struct extent){.width = (PAGE_TEXT_WIDTH - CHART_GAP) / 2, .height = HALF_HEIGHT};
}

static double bar_width(const struct chart_series *series)
{
    const struct numbers *x = &series->values[ALONG_X];
    return x->count > 1 ? fmax(x->items[1] - x->items[0], 0) : 0;
}

// NaN changes nothing.
static void reach(struct axis *axis, double value)
{
    axis->low = fmin(axis->low, value);
    axis->high = fmax(axis->high, value);
}

static void reach_all(struct axis *axis, const struct chart *chart, enum dimension along)
{
    for (size_t s = 0; s < chart->series_count; s++) {
        const struct chart_series *series = &chart->series[s];
        double half_width = 0;
        if (series->style == SERIES_BARS && along == ALONG_X)
            half_width = bar_width(series) / 2;
        for (size_t i = 0; i < series->values[along].count; i++) {
            reach(axis, series->values[along].items[i] - half_width);
            reach(axis, series->values[along].items[i] + half_width);
        }
    }
    for (size_t i = 0; i < chart->rule_count; i++)
        if (chart->rules[i].axis == along)
            reach(axis, chart->rules[i].value);
    for (size_t i = 0; i < chart->included_count; i++)
        reach(axis, chart->included[i].at[along]);
}

static bool has_bars(const struct chart *chart)
{
    for (size_t i = 0; i < chart->series_count; i++)
        if (chart->series[i].style == SERIES_BARS)
            return true;
    return false;
}

// The nearest of 1, 2 or 5 times a power of ten.
static double round_step(double rough)
{
    double decade = pow(10, floor(log10(rough)));
    if (rough < 1.5 * decade)
        return decade;
    if (rough < 3.5 * decade)
        return 2 * decade;
    if (rough < 7.5 * decade)
        return 5 * decade;
    return 10 * decade;
}

static struct axis fit_axis(const struct chart *chart, enum dimension along, double from, double to)
{
    struct axis axis = {.low = INFINITY, .high = -INFINITY, .from = from, .to = to};
    reach_all(&axis, chart, along);
    bool counts = along == ALONG_Y && has_bars(chart); // which are whole, and start from zero
    bool empty = axis.low > axis.high;
    if (counts || empty)
        reach(&axis, 0);

    double span = axis.high - axis.low;
    if (span <= 1e-9 * fabs(axis.high))
        span = SPAN_OF_ONE_VALUE;
    if (!counts)
        axis.low -= margin_share[along] * span;
    axis.high += margin_share[along] * span;
    axis.step = round_step((axis.high - axis.low) / (fabs(to - from) / tick_pitch[along]));
    if (counts)
        axis.step = fmax(axis.step, 1);
    return axis;
}

static double place(const struct axis *axis, double value)
{
    double share = (value - axis->low) / (axis->high - axis->low);
    return GRAIN * round(mix(axis->from, axis->to, share) / GRAIN);
}

struct tick {
    double value;
    char label[32];
};

// False past the last.
static bool find_tick(const struct axis *axis, int index, struct tick *tick)
{
    tick->value = (ceil(axis->low / axis->step) + index) * axis->step + 0.0; // never -0
    snprintf(tick->label, sizeof tick->label, "%g", tick->value);
    return index < MOST_TICKS && tick->value <= axis->high;
}

static double widest_tick(cairo_t *cairo, const struct axis *axis)
{
    double widest = 0;
    struct tick tick;
    for (int i = 0; find_tick(axis, i, &tick); i++)
        widest = fmax(widest, paint_measure(cairo, tick.label, small, UNBOUNDED).width);
    return widest;
}

static void draw_ticks(const struct plot *plot, enum dimension along)
{
    const struct axis *x = &plot->x;
    const struct axis *y = &plot->y;
    const struct axis *axis = along == ALONG_X ? x : y;
    struct tick tick;
    for (int i = 0; find_tick(axis, i, &tick); i++) {
        double at = place(axis, tick.value);
        if (along == ALONG_X) {
            paint_line(plot->cairo, at, y->from, at, y->to, COLOUR_WASH, THIN_LINE);
            paint_text(plot->cairo, tick.label, small, UNBOUNDED, at, y->from + 3, ANCHOR_MIDDLE);
        } else {
            paint_line(plot->cairo, x->from, at, x->to, at, COLOUR_WASH, THIN_LINE);
            paint_text(plot->cairo, tick.label, small, UNBOUNDED, x->from - 4, at - 4,
                       ANCHOR_RIGHT);
        }
    }
}

static void draw_axes(const struct plot *plot)
{
    cairo_t *cairo = plot->cairo;
    const struct axis *x = &plot->x;
    const struct axis *y = &plot->y;
    draw_ticks(plot, ALONG_X);
    draw_ticks(plot, ALONG_Y);
    paint_line(cairo, x->from, y->from, x->to, y->from, COLOUR_GREY, THIN_LINE);
    paint_line(cairo, x->from, y->from, x->from, y->to, COLOUR_GREY, THIN_LINE);
    paint_text(cairo, plot->chart->labels[ALONG_X], small, UNBOUNDED, (x->from + x->to) / 2,
               y->from + 13, ANCHOR_MIDDLE);
    cairo_save(cairo);
    cairo_rotate(cairo, -M_PI / 2);
    paint_text(cairo, plot->chart->labels[ALONG_Y], small, UNBOUNDED, -(y->from + y->to) / 2, 3,
               ANCHOR_MIDDLE);
    cairo_restore(cairo);
}

static void set_dashed(cairo_t *cairo, bool dashed)
{
    cairo_set_dash(cairo, dashes, dashed ? COUNT_OF(dashes) : 0, 0);
}

static void set_pen(cairo_t *cairo, const struct chart_series *series, size_t index)
{
    static const enum colour colours[] = {COLOUR_BLUE,   COLOUR_ORANGE, COLOUR_GREEN,
                                          COLOUR_VIOLET, COLOUR_GREY,   COLOUR_RED};
    paint_colour(cairo, colours[index % COUNT_OF(colours)]);
    cairo_set_line_join(cairo, CAIRO_LINE_JOIN_ROUND);
    set_dashed(cairo, series->style == SERIES_DASHED);
    if (series->style == SERIES_POINTS) { // a dot is a very short stroke with round ends
        cairo_set_line_cap(cairo, CAIRO_LINE_CAP_ROUND);
        cairo_set_line_width(cairo, series->values[ALONG_X].count > MANY_POINTS ? 2.2 : 3.2);
    } else {
        cairo_set_line_cap(cairo, CAIRO_LINE_CAP_BUTT);
        cairo_set_line_width(cairo, 0.9);
    }
}

static void add_dot(cairo_t *cairo, double x, double y)
{
    cairo_move_to(cairo, x, y);
    cairo_rel_line_to(cairo, GRAIN, 0);
}

static void draw_series(const struct plot *plot, const struct chart_series *series)
{
    cairo_t *cairo = plot->cairo;
    size_t count = smaller(series->values[ALONG_X].count, series->values[ALONG_Y].count);
    double half_bar = (place(&plot->x, bar_width(series)) - place(&plot->x, 0)) / 2 - BAR_GAP;
    for (size_t i = 0; i < count; i += count / MOST_POINTS + 1) {
        double x = place(&plot->x, series->values[ALONG_X].items[i]);
        double y = place(&plot->y, series->values[ALONG_Y].items[i]);
        if (isnan(x) || isnan(y))
            cairo_new_sub_path(cairo);
        else if (series->style == SERIES_BARS)
            cairo_rectangle(cairo, x - half_bar, y, 2 * half_bar, place(&plot->y, 0) - y);
        else if (series->style == SERIES_POINTS)
            add_dot(cairo, x, y);
        else
            cairo_line_to(cairo, x, y);
    }
    if (series->style == SERIES_BARS)
        cairo_fill(cairo);
    else
        cairo_stroke(cairo);
}

static enum colour rule_colour(const struct chart_rule *rule)
{
    return rule->dashed ? COLOUR_RED : COLOUR_GREY;
}

static void draw_rule(const struct plot *plot, const struct chart_rule *rule)
{
    const struct axis *x = &plot->x;
    const struct axis *y = &plot->y;
    set_dashed(plot->cairo, rule->dashed);
    if (rule->axis == ALONG_Y) {
        double at = place(y, rule->value);
        paint_line(plot->cairo, x->from, at, x->to, at, rule_colour(rule), THIN_LINE);
    } else {
        double at = place(x, rule->value);
        paint_line(plot->cairo, at, y->from, at, y->to, rule_colour(rule), THIN_LINE);
    }
    set_dashed(plot->cairo, false);
}

static double label_width(cairo_t *cairo, const struct chart_rule *rule)
{
    return paint_measure(cairo, rule->label, small, CUT_TO(WIDEST_RULE_LABEL)).width;
}

// 0 if no rule on that axis has a label.
static double widest_label(cairo_t *cairo, const struct chart *chart, enum dimension along)
{
    double widest = 0;
    for (size_t i = 0; i < chart->rule_count; i++)
        if (chart->rules[i].axis == along)
            widest = fmax(widest, label_width(cairo, &chart->rules[i]));
    return widest;
}

// A level rule's label goes to the right of the axes, and an upright one's above them.
static void draw_rule_label(const struct plot *plot, const struct spot *spot)
{
    cairo_t *cairo = plot->cairo;
    const struct chart_rule *rule = &plot->chart->rules[spot->owner];
    struct text_style style = {.size = small.size,
                               .colour = rule->dashed ? COLOUR_RED : COLOUR_INK};
    if (rule->axis == ALONG_Y) {
        double right = plot->x.to;
        paint_line(cairo, right, spot->wanted, right + LEADER, spot->middle, rule_colour(rule),
                   THIN_LINE);
        paint_text(cairo, rule->label, style, CUT_TO(WIDEST_RULE_LABEL), right + LEADER + 2,
                   spot->middle - 4, ANCHOR_LEFT);
    } else {
        double top = plot->y.to;
        paint_line(cairo, spot->wanted, top, spot->middle, top - LEADER, rule_colour(rule),
                   THIN_LINE);
        paint_text(cairo, rule->label, style, CUT_TO(WIDEST_RULE_LABEL), spot->middle,
                   top - LEADER - LABEL_HEIGHT, ANCHOR_MIDDLE);
    }
}

static void draw_rule_labels(const struct plot *plot, enum dimension along)
{
    const struct axis *axis = along == ALONG_X ? &plot->x : &plot->y;
    struct spot spots[MOST_RULE_LABELS];
    size_t count = 0;
    for (size_t i = 0; i < plot->chart->rule_count && count < MOST_RULE_LABELS; i++) {
        const struct chart_rule *rule = &plot->chart->rules[i];
        if (rule->axis != along || !*rule->label)
            continue;
        double size = along == ALONG_X ? label_width(plot->cairo, rule) + LABEL_GAP : LABEL_HEIGHT;
        spots[count++] =
            (struct spot){.owner = i, .wanted = place(axis, rule->value), .size = size};
    }
    spread(spots, count, fmin(axis->from, axis->to), fmax(axis->from, axis->to));
    for (size_t i = 0; i < count; i++)
        draw_rule_label(plot, &spots[i]);
}

static void draw_key(cairo_t *cairo, const struct chart *chart, size_t index, double x, double y)
{
    cairo_save(cairo);
    set_pen(cairo, &chart->series[index], index);
    if (chart->series[index].style == SERIES_POINTS) {
        add_dot(cairo, x + 6, y);
    } else {
        cairo_move_to(cairo, x, y);
        cairo_rel_line_to(cairo, LEGEND_LINE, 0);
    }
    cairo_stroke(cairo);
    cairo_restore(cairo);
}

// In as many rows as it needs. Returns its height.
static double draw_legend(cairo_t *cairo, const struct chart *chart)
{
    double x = MARGIN_LEFT;
    double y = MARGIN_TOP;
    for (size_t i = 0; i < chart->series_count; i++) {
        const char *label = chart->series[i].label;
        if (!*label)
            continue;
        double width = paint_measure(cairo, label, small, CUT_TO(WIDEST_LEGEND_LABEL)).width;
        if (x + LEGEND_LINE + 3 + width > plot_size(chart).width) {
            x = MARGIN_LEFT;
            y += LEGEND_HEIGHT;
        }
        draw_key(cairo, chart, i, x, y + 3);
        paint_text(cairo, label, small, CUT_TO(WIDEST_LEGEND_LABEL), x + LEGEND_LINE + 3, y - 1,
                   ANCHOR_LEFT);
        x += LEGEND_LINE + 12 + width;
    }
    return x > MARGIN_LEFT ? y + LEGEND_HEIGHT - MARGIN_TOP : 0;
}

// The axes take what room the labels leave, below `top`.
static struct plot fit_plot(cairo_t *cairo, const struct chart *chart, double top)
{
    struct extent size = plot_size(chart);
    struct plot plot = {.cairo = cairo, .chart = chart};
    if (widest_label(cairo, chart, ALONG_X) > 0)
        top += LABEL_HEIGHT + LEADER;
    plot.y = fit_axis(chart, ALONG_Y, size.height - MARGIN_BOTTOM, top);

    double left = fmax(MARGIN_LEFT, AXIS_TITLE_ROOM + widest_tick(cairo, &plot.y));
    double right = size.width - MARGIN_RIGHT - widest_label(cairo, chart, ALONG_Y);
    plot.x = fit_axis(chart, ALONG_X, left, right);
    double pitch = (right - left) * plot.x.step / (plot.x.high - plot.x.low);
    if (widest_tick(cairo, &plot.x) + LABEL_GAP > pitch)
        plot.x.step *= 2;
    return plot;
}

void plot_draw(cairo_t *cairo, const struct chart *chart)
{
    const struct text_style title = {.size = 7.5, .colour = COLOUR_INK, .bold = true};
    paint_text(cairo, chart->title, title, CUT_TO(plot_size(chart).width - MARGIN_LEFT),
               MARGIN_LEFT, 3, ANCHOR_LEFT);
    struct plot plot = fit_plot(cairo, chart, MARGIN_TOP + draw_legend(cairo, chart));
    draw_axes(&plot);
    for (size_t i = 0; i < chart->series_count; i++) {
        cairo_save(cairo);
        set_pen(cairo, &chart->series[i], i);
        draw_series(&plot, &chart->series[i]);
        cairo_restore(cairo);
    }
    for (size_t i = 0; i < chart->rule_count; i++)
        draw_rule(&plot, &chart->rules[i]);
    draw_rule_labels(&plot, ALONG_X);
    draw_rule_labels(&plot, ALONG_Y);
}
