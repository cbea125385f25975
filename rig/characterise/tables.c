// Reads and checks the tables that a session names.
#include "rig/characterise/tables.h"

#include "common/memory.h"
#include "common/series.h"
#include "common/table.h"
#include "common/units.h"
#include "rig/characterise/bounds.h"
#include "rig/characterise/laws.h"

#define SCANNER_M_S 1540.0 // the speed of sound that a scanner assumes
enum { LEAST_ROWS = 3, LEAST_ULTRASOUND_ROWS = 6, MOST_ROWS = 10000 };

// The headings that each column may have. Messages give the first.
static const char *const reference_names[] = {"reference", "ref",      "gauge", "true",
                                              "applied",   "pressure", NULL};
static const char *const shown_names[] = {"shown",  "reading",   "measured",
                                          "sensor", "indicated", NULL};
static const char *const volt_names[] = {"volts", "voltage", "output", "v", "reading", NULL};
static const char *const depth_names[] = {"depth", NULL};
static const char *const wall_names[] = {"wall", NULL};
static const char *const volume_names[] = {"volume", "intruded volume", NULL};
static const char *const transmural_names[] = {"transmural", "transmural pressure", "pressure",
                                               NULL};
static const char *const diameter_names[] = {"diameter", "inner diameter", "lumen", NULL};

// A scanner times an echo, so true = shown speed / 1540 (Lan, eq. 5.1).
double ultrasound_true_mm(double shown_mm, double speed_m_s)
{
    return shown_mm * speed_m_s / SCANNER_M_S;
}

// The face cuts a segment off the tube's circle (Wang, eq. 4, corrected):
//   volume = (r^2 acos(h / r) - h sqrt(r^2 - h^2)) length   [mm^3],   h = r - depth
double intruded_volume_ml(double radius_mm, double depth_mm, double length_mm)
{
    double height_mm = radius_mm - depth_mm;
    double sector_mm2 = acos(height_mm / radius_mm) * square(radius_mm);
    double triangle_mm2 = height_mm * sqrt(square(radius_mm) - square(height_mm));
    return (sector_mm2 - triangle_mm2) * length_mm / MM3_PER_ML;
}

// ---- Columns ----

// In mmHg, if the column states a unit of pressure. To be freed; NULL on an error.
static double *read_column(const struct table *table, const char *const names[],
                           struct error *error)
{
    int column = table_find(table, names);
    if (column < 0) {
        error_set(error, "%s:%zu: exactly one column must be headed %s; correct the headings",
                  table->path, table->lines[0] - table->has_header, names[0]);
        return NULL;
    }
    double *values = table_numbers(table, (size_t)column, error);
    if (!values)
        return NULL;
    double mmhg_per_unit = unit_in_mmhg(table->columns[column].unit);
    for (size_t row = 0; row < table->row_count; row++) {
        if (isnan(values[row])) {
            error_set(error, "%s:%zu: %s is missing; fill it in, or remove the row", table->path,
                      table->lines[row], names[0]);
            free(values);
            return NULL;
        }
        if (mmhg_per_unit > 0)
            values[row] *= mmhg_per_unit;
    }
    return values;
}

static bool varies(const double *values, size_t count)
{
    return series_sd(values, count) > 0;
}

static bool read_columns(struct columns *columns, const struct table *table,
                         const char *const x_names[], const char *const y_names[],
                         struct error *error)
{
    if (table->row_count < LEAST_ROWS || table->row_count > MOST_ROWS)
        return FAIL(error, "%s: it has %zu rows; give %d to %d", table->path, table->row_count,
                    LEAST_ROWS, MOST_ROWS);
    columns->x = read_column(table, x_names, error);
    if (!columns->x)
        return false;
    columns->y = read_column(table, y_names, error);
    if (!columns->y)
        return false;
    columns->count = table->row_count;
    if (!varies(columns->x, columns->count) || !varies(columns->y, columns->count))
        return FAIL(
            error, "%s: a column never changes, so nothing can be fitted; add rows at other values",
            table->path);
    return true;
}

static void columns_free(struct columns *columns)
{
    free(columns->x);
    free(columns->y);
}

// ---- Each kind of table ----

enum table_kind { SENSOR_TABLE, TONOMETER_TABLE, VOLUME_TABLE, ULTRASOUND_TABLE };

static bool read_sensor(struct columns *columns, const struct table *table, struct error *error)
{
    if (!read_columns(columns, table, shown_names, reference_names, error))
        return false;
    double slope = series_line(columns->x, columns->y, columns->count).slope;
    if (slope >= calibration_bounds.slope.low && slope <= calibration_bounds.slope.high)
        return true;
    return FAIL(error,
                "%s: the reference is %g times what is shown; give both in mmHg, and correct the "
                "channel's per_v first",
                table->path, slope);
}

// The depths to which the tonometer was pressed, as the volumes that they push out.
static bool read_depths(struct columns *columns, const struct session *session,
                        const struct table *table, struct error *error)
{
    if (!read_columns(columns, table, depth_names, volt_names, error))
        return false;
    for (size_t i = 0; i < columns->count; i++) {
        columns->x[i] =
            intruded_volume_ml(session->probe_radius_mm, columns->x[i], session->probe_length_mm);
        if (isnan(columns->x[i]))
            return FAIL(error,
                        "%s:%zu: a depth needs the tube's size, and must lie within it; set "
                        "tonometer.radius_mm and length_mm",
                        table->path, table->lines[i]);
    }
    return true;
}

static bool read_volume(struct columns *columns, const struct session *session,
                        const struct table *table, struct error *error)
{
    bool read;
    if (table_find(table, depth_names) >= 0)
        read = read_depths(columns, session, table, error);
    else
        read = read_columns(columns, table, volume_names, volt_names, error);
    if (!read)
        return false;
    if (series_min(columns->y, columns->count) > 0)
        return true;
    return FAIL(error, "%s: the volts must be above zero; correct them", table->path);
}

// A column's mean, as a true length in silicone. It is NaN if the table has no such column.
static bool read_silicone_mm(double *mm, const struct session *session, const struct table *table,
                             const char *const names[], struct error *error)
{
    *mm = NAN;
    if (table_find(table, names) == TABLE_NO_COLUMN)
        return true;
    double *shown_mm = read_column(table, names, error);
    if (!shown_mm)
        return false;
    *mm = ultrasound_true_mm(series_mean(shown_mm, table->row_count), session->silicone_m_s);
    free(shown_mm);
    return true;
}

static bool read_ultrasound(struct session_tables *tables, const struct session *session,
                            const struct table *table, struct error *error)
{
    struct columns *columns = &tables->ultrasound;
    if (!read_columns(columns, table, transmural_names, diameter_names, error))
        return false;
    if (columns->count < LEAST_ULTRASOUND_ROWS)
        return FAIL(error, "%s: three laws cannot be told apart by %zu rows; give six or more",
                    table->path, columns->count);
    for (size_t i = 0; i < columns->count; i++)
        columns->y[i] = ultrasound_true_mm(columns->y[i], session->water_m_s);
    if (!read_silicone_mm(&tables->ultrasound_wall_mm, session, table, wall_names, error))
        return false;
    return read_silicone_mm(&tables->ultrasound_depth_mm, session, table, depth_names, error);
}

// ---- The session's tables ----

struct named_table {
    const char *path; // NULL if the session names none
    enum table_kind kind;
    enum channel channel; // of a sensor's table
};

static bool read_loaded(struct session_tables *tables, const struct session *session,
                        struct named_table named, const struct table *table, struct error *error)
{
    switch (named.kind) {
    case SENSOR_TABLE:
        return read_sensor(&tables->sensors[named.channel], table, error);
    case TONOMETER_TABLE:
        return read_columns(&tables->tonometer, table, reference_names, volt_names, error);
    case VOLUME_TABLE:
        return read_volume(&tables->volume, session, table, error);
    default:
        return read_ultrasound(tables, session, table, error);
    }
}

static bool read_table(struct session_tables *tables, const struct session *session,
                       struct named_table named, struct error *error)
{
    if (!named.path)
        return true;
    struct table table = {0};
    bool sound = table_load(&table, named.path, DECIMAL_DETECT, error);
    if (sound)
        sound = read_loaded(tables, session, named, &table, error);
    table_free(&table);
    return sound;
}

bool session_tables_read(struct session_tables *tables, const struct session *session,
                         struct error *error)
{
    for (enum channel channel = 0; channel < PRESSURE_CHANNEL_COUNT; channel++) {
        struct named_table sensor = {
            .path = session->tables[channel], .kind = SENSOR_TABLE, .channel = channel};
        if (!read_table(tables, session, sensor, error))
            return false;
    }
    const struct named_table others[] = {
        {.path = session->tonometer_table, .kind = TONOMETER_TABLE},
        {.path = session->volume_table, .kind = VOLUME_TABLE},
        {.path = session->ultrasound, .kind = ULTRASOUND_TABLE},
    };
    for (size_t i = 0; i < COUNT_OF(others); i++)
        if (!read_table(tables, session, others[i], error))
            return false;
    return true;
}

void session_tables_free(struct session_tables *tables)
{
    for (size_t i = 0; i < PRESSURE_CHANNEL_COUNT; i++)
        columns_free(&tables->sensors[i]);
    columns_free(&tables->tonometer);
    columns_free(&tables->volume);
    columns_free(&tables->ultrasound);
}
