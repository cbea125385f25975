// Reads a table of pairs.
#include "reports/record/table_of_pairs.h"

#include "common/memory.h"
#include "common/name_index.h"
#include "common/text.h"

#include <ctype.h>
#include <limits.h>
#include <math.h>

#define DEVICE_NAME "device"
#define HIGHEST_MMHG 400.0
#define HIGHEST_KPA 40.0 // 300 mmHg, and far below any SBP in mmHg
enum { MOST_ROWS = 300000 };

// Each SBP is followed by its DBP, as in `enum quantity`.
enum column {
    SUBJECT,
    ESTIMATOR,
    RUN_VERDICT,
    RUN_SHARD,
    REF_SBP,
    REF_DBP,
    SBP,
    DBP,
    REF_SBP_SD,
    REF_DBP_SD,
    REF_MAP,
    MAP,
    REF_PULSE,
    PULSE,
    COLUMN_COUNT
};
static const char *const column_keys[] = {
    "subject", "estimator",  "run_verdict", "run_shard", "ref_sbp", "ref_dbp",       "sbp",
    "dbp",     "ref_sbp_sd", "ref_dbp_sd",  "ref_map",   "map",     "ref_pulse_bpm", "pulse_bpm"};

struct reader {
    const struct table *table;
    int columns[COLUMN_COUNT];
    struct record *record;
    const char *estimator;
    struct name_index *subjects;
    size_t *repeats; // so far, by subject
    struct error *error;
};

// Any of the words for the pressure, with any of the words for its source before or after.
static int find_pressure(const struct table *table, const char *const *pressures,
                         const char *const *sources)
{
    struct pool *pool = pool_new();
    struct texts names = {0};
    for (const char *const *pressure = pressures; *pressure; pressure++) {
        for (const char *const *source = sources; *source; source++) {
            texts_add(pool, &names, "%s %s", *source, *pressure);
            texts_add(pool, &names, "%s %s", *pressure, *source);
        }
    }
    *POOL_APPEND(pool, names.items, names.count) = NULL;
    int column = table_find(table, names.items);
    pool_free(pool);
    return column;
}

// A table was scored without these before they were known, so doubt about one refuses nothing.
static int find_optional(const struct table *table, const char *const *words,
                         const char *const *sources)
{
    int column = find_pressure(table, words, sources);
    if (column < 0 || !table_is_numeric(table, (size_t)column))
        return TABLE_NO_COLUMN;
    return column;
}

static int find_subject(const struct table *table)
{
    static const char *const any[] = {
        "subject", "subject id", "subject no",  "subj",           "id",
        "patient", "patient id", "participant", "participant id", NULL};
    static const char *const sure[] = {"subject", "subject id", "patient", "participant", NULL};
    int column = table_find(table, any);
    if (column == TABLE_SEVERAL_COLUMNS) // as beside a row's own id
        column = table_find(table, sure);
    return column;
}

static int find_by_key(const struct table *table, enum column column)
{
    return table_find(table, (const char *const[]){column_keys[column], NULL});
}

static bool is_needed(const int columns[COLUMN_COUNT], enum column column)
{
    if (column == REF_DBP || column == DBP) // both or neither
        return columns[REF_DBP] != TABLE_NO_COLUMN || columns[DBP] != TABLE_NO_COLUMN;
    return column == SUBJECT || column == REF_SBP || column == SBP;
}

static bool find_columns(int columns[COLUMN_COUNT], const struct table *table, struct error *error)
{
    static const char *const pressures[QUANTITY_COUNT][6] = {
        {"sbp", "sys", "systolic", "systolic bp", "systolic pressure", NULL},
        {"dbp", "dia", "diastolic", "diastolic bp", "diastolic pressure", NULL}};
    static const char *const reference[] = {"ref",  "reference", "observer", "obs",
                                            "true", "catheter",  NULL};
    static const char *const device[] = {"",     "device",   "dev",     "dut",
                                         "test", "measured", "monitor", NULL};
    static const char *const maps[] = {"map", "mean arterial pressure", NULL};
    static const char *const pulses[] = {"pulse bpm",  "pulse", "pulse rate",
                                         "heart rate", "hr",    NULL};

    columns[SUBJECT] = find_subject(table);
    columns[REF_MAP] = find_optional(table, maps, reference);
    columns[MAP] = find_optional(table, maps, device);
    columns[REF_PULSE] = find_optional(table, pulses, reference);
    columns[PULSE] = find_optional(table, pulses, device);
    columns[ESTIMATOR] = find_by_key(table, ESTIMATOR);
    columns[RUN_VERDICT] = find_by_key(table, RUN_VERDICT);
    columns[RUN_SHARD] = find_by_key(table, RUN_SHARD);
    for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
        columns[REF_SBP + quantity] = find_pressure(table, pressures[quantity], reference);
        columns[SBP + quantity] = find_pressure(table, pressures[quantity], device);
        columns[REF_SBP_SD + quantity] = find_by_key(table, REF_SBP_SD + quantity);
    }
    for (enum column column = 0; column < COLUMN_COUNT; column++) {
        bool several = columns[column] == TABLE_SEVERAL_COLUMNS;
        if (several || (columns[column] == TABLE_NO_COLUMN && is_needed(columns, column)))
            return FAIL(error,
                        "%s:%zu: %s column is headed %s; head the columns subject, ref_sbp, sbp, "
                        "and optionally ref_dbp, dbp",
                        table->path, table->lines[0] - table->has_header,
                        several ? "more than one" : "no", column_keys[column]);
    }
    return true;
}

// NaN for an empty cell, or a column that the table lacks.
static bool read_pressure(const struct reader *reader, size_t row, enum column column, double *mmhg)
{
    const struct table *table = reader->table;
    *mmhg = NAN;
    if (reader->columns[column] == TABLE_NO_COLUMN)
        return true;
    size_t place = (size_t)reader->columns[column];
    if (!table_number(table, row, place, mmhg, reader->error))
        return false;
    double unit_mmhg = unit_in_mmhg(table->columns[place].unit);
    if (unit_mmhg > 0)
        *mmhg *= unit_mmhg;
    if (column >= REF_MAP) // these are judged, however absurd
        return true;
    bool may_be_zero = column == REF_SBP_SD || column == REF_DBP_SD;
    if (*mmhg > HIGHEST_MMHG || *mmhg < 0 || (*mmhg == 0 && !may_be_zero))
        return FAIL(
            reader->error,
            "%s:%zu: %s of %g mmHg cannot be right; correct the cell, or empty it if there was "
            "no reading",
            table->path, table->lines[row], table->columns[place].name, *mmhg);
    return true;
}

static bool check_row(const struct reader *reader, size_t row, const char *subject,
                      const double mmhg[COLUMN_COUNT])
{
    const struct table *table = reader->table;
    if (!*subject)
        return FAIL(reader->error, "%s:%zu: the subject is missing; fill it in on every row",
                    table->path, table->lines[row]);
    if (mmhg[REF_SBP] <= mmhg[REF_DBP] || mmhg[SBP] <= mmhg[DBP])
        return FAIL(reader->error, "%s:%zu: SBP is not above DBP; swap or correct them",
                    table->path, table->lines[row]);
    bool has_unit = *table->columns[reader->columns[REF_SBP]].unit != '\0';
    if (mmhg[REF_SBP] < HIGHEST_KPA && !has_unit)
        return FAIL(reader->error,
                    "%s:%zu: an SBP of %g may be in kPa; put the unit in each heading, as in "
                    "'ref_sbp (kPa)'",
                    table->path, table->lines[row], mmhg[REF_SBP]);
    return true;
}

static void add_measurement(struct reader *reader, const char *subject,
                            const double mmhg[COLUMN_COUNT])
{
    struct record *record = reader->record;
    size_t repeat = ++reader->repeats[name_index_add(reader->subjects, subject)];
    struct measurement measurement = measurement_new(record->pool, subject, repeat);
    struct reading reading = reading_empty;
    for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
        measurement.reference.mmhg[quantity] = mmhg[REF_SBP + quantity];
        measurement.reference.sd_mmhg[quantity] = mmhg[REF_SBP_SD + quantity];
        reading.mmhg[quantity] = mmhg[SBP + quantity];
    }
    measurement.reference.map_mmhg = mmhg[REF_MAP];
    measurement.reference.pulse_bpm = mmhg[REF_PULSE];
    reading.map_mmhg = mmhg[MAP];
    reading.pulse_bpm = mmhg[PULSE];
    measurement.status = STATUS_OK;
    if (isnan(mmhg[REF_SBP]) && isnan(mmhg[REF_DBP])) { // either one alone is still scored
        measurement.status = STATUS_NO_REFERENCE;
        measurement.reason = "the reference is missing";
    }
    measurement_round(&measurement);
    measurement_add_estimate(record->pool, &measurement, reader->estimator, &reading);
    record_add_measurement(record, &measurement);
}

// A run's own measurements.csv says whether that run's evidence held.
static void exclude_if_unjudged(const struct reader *reader, size_t row)
{
    if (reader->columns[RUN_VERDICT] == TABLE_NO_COLUMN)
        return;
    const char *verdict = table_text(reader->table, row, (size_t)reader->columns[RUN_VERDICT]);
    if (text_equal(verdict, verdict_names[VERDICT_FAIL]))
        texts_add_once(reader->record->pool, &reader->record->warnings,
                       "run_verdict says that the run which made this table failed; its "
                       "own criteria and tests are not taken from it");
    if (!text_equal(verdict, verdict_names[VERDICT_ERROR]) &&
        !text_equal(verdict, verdict_names[VERDICT_ABORTED]))
        return;
    struct record *record = reader->record;
    struct measurement *measurement = &record->measurements[record->measurement_count - 1];
    measurement->status = STATUS_NO_REFERENCE;
    measurement->reason = "run_verdict says that the run which made it could judge nothing";
}

static void warn_if_of_shard(const struct reader *reader, size_t row)
{
    int column = reader->columns[RUN_SHARD];
    if (column != TABLE_NO_COLUMN && *table_text(reader->table, row, (size_t)column))
        texts_add_once(
            reader->record->pool, &reader->record->warnings,
            "run_shard says that rows are of only part of a run; merge its shards for its verdict");
}

static bool add_row(struct reader *reader, size_t row)
{
    double mmhg[COLUMN_COUNT];
    for (enum column column = REF_SBP; column < COLUMN_COUNT; column++)
        if (!read_pressure(reader, row, column, &mmhg[column]))
            return false;
    const char *subject = table_text(reader->table, row, (size_t)reader->columns[SUBJECT]);
    if (!check_row(reader, row, subject, mmhg))
        return false;
    add_measurement(reader, subject, mmhg);
    exclude_if_unjudged(reader, row);
    warn_if_of_shard(reader, row);
    return true;
}

// `fallback` if the table has no such column.
static const char *estimator_in(const struct reader *reader, size_t row, const char *fallback)
{
    if (reader->columns[ESTIMATOR] == TABLE_NO_COLUMN)
        return fallback;
    return table_text(reader->table, row, (size_t)reader->columns[ESTIMATOR]);
}

// `chosen` is whether the user named the estimator, so that the rows of others are passed over.
static bool add_rows(struct reader *reader, bool chosen)
{
    const struct table *table = reader->table;
    for (size_t row = 0; row < table->row_count; row++) {
        const char *estimator = estimator_in(reader, row, reader->estimator);
        if (text_equal(estimator, reader->estimator)) {
            if (!add_row(reader, row))
                return false;
        } else if (!*estimator || text_alike(estimator, reader->estimator)) {
            return FAIL(reader->error,
                        "%s:%zu: this row's estimator is '%s', which may be meant for '%s'; fill "
                        "it in alike on every row",
                        table->path, table->lines[row], estimator, reader->estimator);
        } else if (!chosen) {
            return FAIL(reader->error,
                        "%s:%zu: the table holds several estimators; choose one with --estimator",
                        table->path, table->lines[row]);
        }
    }
    if (reader->record->measurement_count == 0)
        return FAIL(reader->error, "%s: no row is of '%s'; check --estimator", table->path,
                    reader->estimator);
    return true;
}

static bool is_used(const struct reader *reader, size_t place)
{
    for (enum column column = 0; column < COLUMN_COUNT; column++)
        if (reader->columns[column] == (int)place)
            return true;
    return false;
}

// The same letters in any order and any case, as typing too fast gives.
static bool has_letters_of(const char *heading, const char *word)
{
    int surplus[UCHAR_MAX + 1] = {0};
    for (; *heading; heading++)
        surplus[tolower((unsigned char)*heading)]++;
    for (; *word; word++)
        surplus[(unsigned char)*word]--;
    for (int letter = 'a'; letter <= 'z'; letter++)
        if (surplus[letter] != 0)
            return false;
    return true;
}

static bool check_spelling(const struct table *table, const struct table_column *column,
                           struct error *error)
{
    static const char *const spellings[] = {"dbp", "ref_dbp", "diastolic", "ref_diastolic"};
    for (size_t i = 0; i < COUNT_OF(spellings); i++)
        if (has_letters_of(column->stem, spellings[i]))
            return FAIL(
                error, "%s:%zu: the column '%s' looks like '%s'; correct its heading, or remove it",
                table->path, table->lines[0] - table->has_header, column->name, spellings[i]);
    return true;
}

// Any other column of numbers may be a pressure, under a heading that was not understood.
static bool check_unused(const struct reader *reader, struct error *error)
{
    static const char *const of_a_run[] = {"repeat",  "sbp_error",     "dbp_error",
                                           "quality", "tracking_rmse", NULL};
    const struct table *table = reader->table;
    struct record *record = reader->record;
    const char *unused = NULL;
    for (size_t place = 0; place < table->column_count; place++) {
        const struct table_column *column = &table->columns[place];
        if (is_used(reader, place) || !table_is_numeric(table, place) ||
            text_find(of_a_run, column->name) >= 0)
            continue;
        if (record->systolic_only && !check_spelling(table, column, error))
            return false;
        unused = unused ? pool_printf(record->pool, "%s, %s", unused, column->name) : column->name;
    }
    if (!unused)
        return true;
    const char *preface = "";
    if (record->systolic_only)
        preface = "no column is headed ref_dbp or dbp, so DBP is NOT judged; ";
    texts_add(record->pool, &record->warnings, "%sthese columns of numbers were not used: %s",
              preface, unused);
    return true;
}

static bool check_reference_sds(const struct reader *reader, struct error *error)
{
    const struct table *table = reader->table;
    enum column last = reader->record->systolic_only ? REF_SBP_SD : REF_DBP_SD;
    for (enum column column = REF_SBP_SD; column <= last; column++)
        if (reader->columns[column] == TABLE_NO_COLUMN)
            return FAIL(error,
                        "%s:%zu: no column is headed %s, and the invasive route needs the SD of "
                        "each reference's beats; add it, or remove 'reference: invasive'",
                        table->path, table->lines[0] - table->has_header, column_keys[column]);
    return true;
}

bool record_add_table(struct record *record, const struct table *table, const char *estimator,
                      struct error *error)
{
    struct reader reader = {.table = table, .record = record, .error = error};
    if (table->row_count > MOST_ROWS)
        return FAIL(error, "%s: past the limit of %d rows; split it", table->path, MOST_ROWS);
    if (!find_columns(reader.columns, table, error))
        return false;
    record->systolic_only = reader.columns[DBP] == TABLE_NO_COLUMN;
    if (!check_unused(&reader, error))
        return false;
    if (record->protocol.criteria.invasive && !check_reference_sds(&reader, error))
        return false;
    if (estimator && reader.columns[ESTIMATOR] == TABLE_NO_COLUMN)
        texts_add(record->pool, &record->warnings,
                  "%s is NOT run; the table has no column headed estimator, so --estimator only "
                  "gives its readings that name",
                  estimator);
    reader.estimator = text_or(estimator, estimator_in(&reader, 0, DEVICE_NAME));
    record_add_estimator(
        record, (struct estimator_source){.name = pool_text(record->pool, reader.estimator)});

    reader.subjects = name_index_new();
    reader.repeats = memory_new(table->row_count, sizeof *reader.repeats);
    bool added = add_rows(&reader, estimator != NULL);
    name_index_free(reader.subjects);
    free(reader.repeats);
    return added;
}
