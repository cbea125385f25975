// Tries each delimiter on the first lines, and keeps the one that yields the most numbers.
#include "common/table_layout.h"

#include "common/cells.h"
#include "common/memory.h"
#include "common/text.h"
#include "common/unit_names.h"
#include "common/units.h"

#include <string.h>

#define DELIMITERS "\t;,| " // the earlier of two that score the same wins
#define HEADER_BONUS 0.01   // on a score of up to 1: enough to settle a tie, and little more
enum {
    SAMPLE_LINES = 600,     // a plausible number, for rows to outnumber the lines of any preamble
    SAMPLE_BYTES = 1 << 16, // of each line
    PATTERN_CELLS = 64,     // the bits of a pattern
    MOST_UNITS_GAP = 2,     // lines from the names down to their units
};

// What one line holds under one delimiter.
struct shape {
    size_t cells;                 // up to the last that is not empty
    size_t numbers, texts, units; // a unit also counts as a text
    size_t commas, points;        // numbers that can only be read with that decimal mark
    uint64_t pattern;             // which cells are numbers, as bits
    bool comment;
    double first; // the first cell, read with a decimal point; NaN if it is no number
};

// The first lines under one delimiter.
struct trial {
    struct shape shapes[SAMPLE_LINES];
    size_t count;
    struct layout layout;
    double score; // 0 if there are no numbers
};

size_t layout_comment(const char *line)
{
    size_t blanks = strspn(line, " \t");
    size_t marks = strspn(line + blanks, "#%");
    if (marks > 0)
        return blanks + marks;
    if (text_starts(line + blanks, "//"))
        return blanks + strlen("//");
    return 0;
}

// The decimal mark is not known yet, so the cell is a number if it is one under either.
static void count_cell(struct shape *shape, const char *cell, size_t index)
{
    double point_value, comma_value;
    enum cell_kind by_point = cell_read(cell, false, &point_value);
    enum cell_kind by_comma = cell_read(cell, true, &comma_value);
    if (index == 0)
        shape->first = point_value;
    if (*cell)
        shape->cells = index + 1;
    if (unit_is_known(cell))
        shape->units++;

    if (by_point != CELL_NUMBER && by_comma != CELL_NUMBER) {
        if (by_point == CELL_TEXT)
            shape->texts++;
        return;
    }
    shape->numbers++;
    if (by_point != CELL_NUMBER)
        shape->commas++;
    if (by_comma != CELL_NUMBER)
        shape->points++;
    if (index < PATTERN_CELLS)
        shape->pattern |= (uint64_t)1 << index;
}

static struct shape shape_of(const char *line, char delimiter)
{
    struct shape shape = {.comment = layout_comment(line) > 0, .first = NAN};
    struct buffer copy = {0};
    buffer_add(&copy, line, smaller(strcspn(line, "\n"), SAMPLE_BYTES));
    char *cursor = copy.text;
    for (size_t index = 0;; index++) {
        const char *cell = cell_next(&cursor, delimiter);
        if (!cell)
            break;
        count_cell(&shape, cell, index);
    }
    free(copy.text);
    return shape;
}

bool layout_fits(const struct layout *layout, const char *line)
{
    return shape_of(line, layout->delimiter).pattern == layout->pattern;
}

// The first line with the commonest pattern of numbers; later patterns win ties, being past titles.
static size_t typical_line(const struct trial *trial)
{
    size_t best = NO_LINE;
    uint64_t best_pattern = 0;
    size_t most_alike = 0;
    for (size_t i = 0; i < trial->count; i++) {
        uint64_t pattern = trial->shapes[i].pattern;
        if (pattern == 0 || pattern == best_pattern)
            continue;
        size_t alike = 0;
        for (size_t j = i; j < trial->count; j++)
            if (trial->shapes[j].pattern == pattern)
                alike++;
        if (alike >= most_alike) {
            best = i;
            best_pattern = pattern;
            most_alike = alike;
        }
    }
    return best;
}

// The nearest line above `below` that is all words, and enough of them. As a last resort it is a
// comment just above, if that is too short to be a sentence.
static size_t heading_above(const struct trial *trial, size_t below, size_t least_words)
{
    size_t commented = NO_LINE;
    for (size_t i = below; i-- > 0;) {
        const struct shape *shape = &trial->shapes[i];
        if (shape->numbers > 0 || shape->texts < least_words)
            continue;
        if (!shape->comment)
            return i;
        if (i + 1 == below && shape->texts <= least_words + 1)
            commented = i;
    }
    return commented;
}

// Given a heading, finds out whether it is one of two: names, and units under them.
static void find_units(struct trial *trial, size_t least_words)
{
    struct layout *layout = &trial->layout;
    const struct shape *heading = &trial->shapes[layout->header];
    bool is_mostly_units = heading->units * 2 > heading->texts;
    if (is_mostly_units) {
        size_t names = heading_above(trial, layout->header, least_words);
        if (names != NO_LINE && layout->header - names <= MOST_UNITS_GAP) {
            layout->units = layout->header;
            layout->header = names;
            return;
        }
    }
    // A row of units that is mostly dashes has too few words to have been taken for a heading.
    const struct shape *next = heading + 1;
    if (next->cells > 1 && next->numbers == 0 && next->units >= next->texts)
        layout->units = layout->header + 1;
}

// Sets the lines of the header, the units and the first row.
static void find_header(struct trial *trial, size_t typical)
{
    struct layout *layout = &trial->layout;
    // Over several columns, a line with a single text is a title.
    size_t least_words = smaller(trial->shapes[typical].numbers, 2);
    layout->header = heading_above(trial, typical, least_words);
    if (layout->header == NO_LINE) { // the rows then reach up to the last line with words
        layout->first_row = typical;
        while (layout->first_row > 0 && trial->shapes[layout->first_row - 1].texts == 0)
            layout->first_row--;
        return;
    }
    find_units(trial, least_words);
    if (layout->units == NO_LINE)
        layout->first_row = layout->header + 1;
    else
        layout->first_row = layout->units + 1;
}

// Sets the width and the decimal mark. Returns the share of the filled cells that are numbers.
static double measure_rows(struct trial *trial)
{
    struct layout *layout = &trial->layout;
    struct shape total = {0};
    for (size_t i = layout->first_row; i < trial->count; i++) {
        const struct shape *shape = &trial->shapes[i];
        bool is_typical = shape->pattern == layout->pattern;
        if (shape->comment && !is_typical)
            continue;
        total.numbers += shape->numbers;
        total.texts += shape->texts;
        total.commas += shape->commas;
        total.points += shape->points;
        if (is_typical)
            layout->width = larger(layout->width, shape->cells);
    }
    layout->decimal_comma = total.commas > total.points;
    return (double)total.numbers / (double)(total.numbers + total.texts);
}

static void try_delimiter(struct trial *trial, const char *text, char delimiter)
{
    struct layout *layout = &trial->layout;
    *layout = (struct layout){.delimiter = delimiter, .header = NO_LINE, .units = NO_LINE};
    trial->count = 0;
    trial->score = 0;
    while (*text && trial->count < SAMPLE_LINES) {
        trial->shapes[trial->count++] = shape_of(text, delimiter);
        text += strcspn(text, "\n");
        if (*text == '\n')
            text++;
    }
    size_t typical = typical_line(trial);
    if (typical == NO_LINE)
        return;
    layout->pattern = trial->shapes[typical].pattern;
    find_header(trial, typical);
    trial->score = measure_rows(trial);

    // A header that names every column speaks for the delimiter; more so if it is split by it.
    if (layout->header == NO_LINE || trial->shapes[layout->header].cells < layout->width)
        return;
    trial->score += HEADER_BONUS;
    if (layout->width > 1)
        trial->score += HEADER_BONUS;
}

static bool first_column_rises(const struct trial *trial)
{
    double last = -INFINITY;
    for (size_t i = trial->layout.first_row; i < trial->count; i++) {
        if (trial->shapes[i].first <= last)
            return false;
        last = fmax(last, trial->shapes[i].first);
    }
    return true;
}

// Named columns, between marks that are seldom in a file for any other reason.
static bool is_plainly_delimited(const struct layout *layout)
{
    return layout->delimiter != ',' && layout->width > 1 && layout->header != NO_LINE;
}

// Whether commas split into two columns what reads just as well as one: "120,5".
static bool splits_decimals(const struct trial *trial, const struct layout *best, double best_score)
{
    return trial->layout.delimiter == ',' && trial->layout.width == 2 && best_score > 0 &&
           trial->score == best_score && best->width == 1;
}

// Two columns, then, if the user says so, or if the first rises steadily and so is time.
static bool is_two_columns(const struct trial *trial, enum decimal_mark mark)
{
    if (mark == DECIMAL_DETECT)
        return first_column_rises(trial);
    return mark == DECIMAL_POINT;
}

bool layout_detect(struct layout *layout, const char *text, enum decimal_mark mark,
                   struct error *error)
{
    struct trial *trial = memory_new(1, sizeof *trial);
    double best_score = 0;
    bool ambiguous = false;
    for (const char *delimiter = DELIMITERS; *delimiter; delimiter++) {
        // Spaces inside cells, as in "Patient 1", must not outvote a delimiter that was meant.
        if (*delimiter == ' ' && best_score > 0 && is_plainly_delimited(layout))
            break;
        try_delimiter(trial, text, *delimiter);
        bool wins = trial->score > best_score;
        if (splits_decimals(trial, layout, best_score)) {
            wins = is_two_columns(trial, mark);
            ambiguous = !wins && mark == DECIMAL_DETECT;
        }
        if (wins) {
            best_score = trial->score;
            *layout = trial->layout;
        }
    }
    free(trial);
    if (best_score == 0)
        return FAIL(error, "no rows of numbers were found; save the data as CSV, one row a line");
    if (ambiguous)
        return FAIL(error, "a row such as '120,5' may be one number or two; say which with "
                           "--decimal comma or --decimal point");
    if (mark != DECIMAL_DETECT)
        layout->decimal_comma = mark == DECIMAL_COMMA;
    return true;
}
