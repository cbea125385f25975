// The cells of one line of a text table.
#include "common/cells.h"

#include "common/memory.h"
#include "common/text.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#define DIGITS "0123456789"
#define TYPOGRAPHIC_MINUS "\u2212"
#define FORMULA_STARTS "=+-@\t\r" // a spreadsheet may run a cell that starts with one of these
enum {
    GROUP_DIGITS = 3,       // between thousands separators
    MOST_NUMBER_BYTES = 64, // far more than the 17 digits that a double holds
    MOST_CLOCK_DIGITS = 3,  // before a colon
    MOST_CLOCK_COLONS = 2,  // h:mm:ss
};

// Removes the quotes at `cell` in place. Returns the new end of the quoted text, and leaves
// `*rest` at what follows the closing quote.
static char *unquote(char *cell, char **rest)
{
    char *to = cell;
    char *from = cell + 1;
    while (*from) {
        if (*from == '"') {
            from++;
            if (*from != '"') // a doubled quote stands for one; a single one closes
                break;
        }
        *to++ = *from++;
    }
    *rest = from;
    return to;
}

static bool is_delimiter(char letter, char delimiter)
{
    return letter == delimiter || (delimiter == ' ' && letter == '\t');
}

char *cell_next(char **cursor, char delimiter)
{
    char *cell = *cursor;
    if (!cell)
        return NULL;
    *cursor = NULL; // unless a delimiter turns up
    if (delimiter == ' ') {
        cell += strspn(cell, " \t");
        if (!*cell)
            return NULL;
    } else {
        cell += strspn(cell, " ");
    }

    char *from = cell;
    char *to = cell;
    if (*cell == '"')
        to = unquote(cell, &from);
    while (*from && !is_delimiter(*from, delimiter))
        *to++ = *from++;
    if (*from)
        *cursor = from + 1;
    *to = '\0';
    return text_trim(cell);
}

void cell_write(struct buffer *csv, const char *text)
{
    const char *quote = "";
    if (strpbrk(text, ",;\"\n\r\t"))
        quote = "\"";
    buffer_put(csv, quote);
    char first = text[strspn(text, " ")];
    if (first && strchr(FORMULA_STARTS, first))
        buffer_put(csv, "'");
    for (; *text; text++) {
        if (*text == '"')
            buffer_put(csv, "\"\"");
        else
            buffer_add(csv, text, 1);
    }
    buffer_put(csv, quote);
}

// Of the point and the comma, the one that is not the decimal mark.
static const char *other_mark(bool decimal_comma)
{
    return decimal_comma ? "." : ",";
}

// The length of a thousands separator at `text`, which three digits must follow; or 0.
static size_t group_mark(const char *text, bool decimal_comma)
{
    // The last two are the narrow no-break space and the typographer's apostrophe.
    const char *const marks[] = {other_mark(decimal_comma), " ", "'", "\u202f", "\u2019"};
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        size_t length = strlen(marks[i]);
        if (text_starts(text, marks[i]) && strspn(text + length, DIGITS) == GROUP_DIGITS)
            return length;
    }
    return 0;
}

// Rewrites the cell as C would write the number, and reads that.
static bool read_decimal(const char *cell, bool decimal_comma, double *value)
{
    char plain[MOST_NUMBER_BYTES];
    size_t length = 0;
    if (text_starts(cell, TYPOGRAPHIC_MINUS)) {
        plain[length++] = '-';
        cell += strlen(TYPOGRAPHIC_MINUS);
    } else if (*cell == '-' || *cell == '+') {
        plain[length++] = *cell++;
    }

    // "1,234" may be grouped; "0,234" and "1234,567" cannot be.
    size_t leading_digits = strspn(cell, DIGITS);
    bool may_group = leading_digits >= 1 && leading_digits <= GROUP_DIGITS && *cell != '0';
    for (; *cell && length + 1 < sizeof plain; cell++) {
        if (may_group && !isdigit((unsigned char)*cell)) {
            size_t mark = group_mark(cell, decimal_comma);
            cell += mark;
            may_group = mark > 0; // groups end with the whole part
        }
        if (*cell == *other_mark(decimal_comma))
            return false;
        if (*cell == ',')
            plain[length++] = '.';
        else
            plain[length++] = *cell;
    }
    plain[length] = '\0';
    return !*cell && text_number(plain, value);
}

// m:ss or h:mm:ss, with any decimals.
static bool read_clock(const char *cell, bool decimal_comma, double *seconds)
{
    double minutes = 0;
    size_t colons = 0;
    for (;;) {
        size_t digits = strspn(cell, DIGITS);
        if (digits == 0 || digits > MOST_CLOCK_DIGITS || cell[digits] != ':')
            break;
        minutes = 60 * minutes + strtod(cell, NULL);
        cell += digits + 1;
        colons++;
    }
    if (colons == 0 || colons > MOST_CLOCK_COLONS || !isdigit((unsigned char)*cell))
        return false;
    if (!read_decimal(cell, decimal_comma, seconds))
        return false;
    *seconds += 60 * minutes;
    return true;
}

enum cell_kind cell_read(const char *cell, bool decimal_comma, double *value)
{
    static const char *const missing[] = {"", "nan", "na", "null", "none", NULL};
    if (read_decimal(cell, decimal_comma, value) || read_clock(cell, decimal_comma, value))
        return CELL_NUMBER;
    *value = NAN;
    if (text_alike_any(missing, cell))
        return CELL_MISSING;
    return CELL_TEXT;
}
