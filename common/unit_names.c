// The units that files name, and where they stand in a column's heading.
#include "common/unit_names.h"

#include "common/memory.h"
#include "common/text.h"
#include "common/units.h"

#include <string.h>

// In brackets, more characters than this are a remark, as in "SBP (reference)".
enum { LONGEST_BRACKETED_UNIT = 5 };

struct unit {
    const char *name;
    double size;
};

static double size_of(const struct unit *units, size_t count, const char *name)
{
    for (size_t i = 0; i < count; i++)
        if (text_alike(units[i].name, name))
            return units[i].size;
    return 0;
}

double unit_in_mmhg(const char *unit)
{
    static const struct unit units[] = {
        {"mmHg", 1},
        {"torr", 1},
        {"kPa", MMHG_PER_KPA},
        {"Pa", MMHG_PER_KPA / 1000},
        {"hPa", MMHG_PER_KPA / 10},
        {"mbar", MMHG_PER_KPA / 10},
        {"bar", MMHG_PER_KPA * 100},
        {"psi", 51.714933},    // 6894.757 Pa
        {"cmH2O", 0.73555913}, // 98.0665 Pa
    };
    return size_of(units, COUNT_OF(units), unit);
}

double unit_in_s(const char *unit)
{
    static const struct unit units[] = {
        {"s", 1},     {"sec", 1},        {"secs", 1},      {"seconds", 1},
        {"ms", 1e-3}, {"msec", 1e-3},    {"millis", 1e-3}, {"milliseconds", 1e-3},
        {"us", 1e-6}, {"\u00b5s", 1e-6}, {"min", 60},      {"minutes", 60},
    };
    return size_of(units, COUNT_OF(units), unit);
}

bool unit_is_known(const char *text)
{
    static const char *const others[] = {"V", "mV", "volts", "counts", "bpm", "mm", "mL", NULL};
    return unit_in_mmhg(text) > 0 || unit_in_s(text) > 0 || text_alike_any(others, text);
}

struct split {
    size_t stem_length;
    const char *unit; // runs to a closing bracket, or to the heading's end
};

static struct split find_split(const char *heading)
{
    const struct split no_unit = {.stem_length = strlen(heading), .unit = ""};

    size_t bracket = strcspn(heading, "([");
    if (heading[bracket]) {
        const char *inside = heading + bracket + 1;
        bool is_remark =
            bracket > 0 && !unit_is_known(inside) && strcspn(inside, ")]") > LONGEST_BRACKETED_UNIT;
        if (is_remark)
            return no_unit;
        return (struct split){.stem_length = bracket, .unit = inside};
    }
    // With no brackets to mark it, only a known unit counts.
    for (size_t i = 0; heading[i]; i++)
        if (strchr("_ /,-.", heading[i]) && unit_is_known(heading + i + 1))
            return (struct split){.stem_length = i, .unit = heading + i + 1};
    if (unit_is_known(heading))
        return (struct split){.stem_length = strlen(heading), .unit = heading};
    return no_unit;
}

void unit_split_heading(const char *heading, char *stem, size_t stem_size, char *unit,
                        size_t unit_size)
{
    struct split split = find_split(heading);
    text_store(unit, smaller(strcspn(split.unit, ")]") + 1, unit_size), split.unit);

    // "Time in ms" was split at its last space, which leaves " in" on the stem.
    size_t length = split.stem_length;
    size_t link = strlen(" in");
    if (length > link && text_starts(heading + length - link, " in "))
        length -= link;
    while (length > 0 && heading[length - 1] == ' ')
        length--;
    text_store(stem, smaller(length + 1, stem_size), heading);
}
