// One contract for every signal reader: the same pressures, whatever holds them.
#include "daq/files/files.h"

#include "common/file.h"
#include "common/memory.h"
#include "common/series.h"
#include "common/text.h"
#include "common/units.h"
#include "tests/suites.h"

enum { SAMPLES = 1000, RATE_HZ = 250 };

// Whole mmHg, which every format can hold exactly.
static int pressure(int i)
{
    return 60 + (i * 7) % 101;
}

static void put_file(const char *folder, const char *name, struct buffer bytes)
{
    char *path = path_join(folder, name);
    ASSERT_OK(file_write(path, bytes.text, bytes.length, &error));
    free(path);
    free(bytes.text);
}

static void put_wfdb(const char *folder, const char *format, struct buffer samples)
{
    struct buffer header = {0};
    buffer_printf(&header, "# a remark\nr 1 %d %d\nr.dat %s 1(-100)/mmHg 12 0 0 0 0 ABP\n", RATE_HZ,
                  SAMPLES, format);
    put_file(folder, "r.hea", header);
    put_file(folder, "r.dat", samples);
}

static void write_wfdb(const char *folder, const char *format)
{
    struct buffer bytes = {0};
    if (text_equal(format, "16+24"))
        buffer_put(&bytes, "twenty-four leading byte");
    for (int i = 0; i < SAMPLES; i += 2) {
        unsigned a = (unsigned)(pressure(i) - 100), b = (unsigned)(pressure(i + 1) - 100);
        if (text_equal(format, "212"))
            buffer_add(&bytes, (char[]){(char)a, (char)((a >> 8 & 15) | (b >> 4 & 0xf0)), (char)b},
                       3);
        else if (text_equal(format, "80"))
            buffer_add(&bytes, (char[]){(char)(a + 128), (char)(b + 128)}, 2);
        else
            buffer_add(&bytes, (char[]){(char)a, (char)(a >> 8), (char)b, (char)(b >> 8)}, 4);
    }
    put_wfdb(folder, format, bytes);
}

static void write_edf(const char *folder, const char *kind)
{
    struct recording recording = {0};
    struct signal *signal =
        recording_add(&recording, "ABP", "mmHg", RATE_HZ, series_new(SAMPLES), SAMPLES);
    signal->high = 255;
    for (int i = 0; i < SAMPLES; i++)
        signal->values[i] = pressure(i);
    char *path = text_printf("%s/r.%s", folder, kind);
    ASSERT_OK(
        edf_write(&recording, path, (struct edf_details){text_equal(kind, "bdf"), 0, "x"}, &error));
    free(path);
    recording_free(&recording);
}

static void write_text(const char *folder, const char *kind)
{
    static const char *const headers[][2] = {
        {"csv", "time_s,abp_mmhg\n"},
        {"ms-kpa", "Time (ms);ABP (kPa)\n"},
        {"lvm", "LabVIEW "
                "Measurement\t\nSeparator\tTab\n***End_of_Header***\n\nY_Unit_Label\tmmHg\nDelta_"
                "X\t0,004\n***End_of_Header***\nX_Value\tABP\tComment\n"},
        {"labchart", "Interval=\t4 ms\nChannelTitle=\tABP\nRange=\t300 mmHg\n"},
    };
    struct buffer text = {0};
    for (size_t i = 0; i < COUNT_OF(headers); i++)
        buffer_put(&text, text_equal(kind, headers[i][0]) ? headers[i][1] : "");
    for (int i = 0; i < SAMPLES; i++) {
        if (text_equal(kind, "ms-kpa"))
            buffer_printf(&text, "%d;%.9f\r\n", 4 * i, pressure(i) * 0.133322387);
        else if (text_equal(kind, "lvm"))
            buffer_printf(&text, "\t%d,0\n", pressure(i));
        else if (text_equal(kind, "row"))
            buffer_printf(&text, "%s\"%d\"", i ? "," : "", 2 * pressure(i) + 10);
        else
            buffer_printf(&text, "%g%s%d%s\n", i * 0.004, text_equal(kind, "csv") ? "," : "\t",
                          pressure(i), i == 9 && kind[0] == 'l' ? "\t#* flush" : "");
    }
    put_file(folder, "r.txt", text);
}

static const struct {
    void (*write)(const char *folder, const char *kind);
    const char *kind, *name;
    struct read_options options;
} formats[] = {
    {write_wfdb, "16", "r.hea"},
    {write_wfdb, "16+24", "r"},
    {write_wfdb, "80", "r.dat"},
    {write_wfdb, "212", "r.hea"},
    {write_edf, "edf", "r.edf"},
    {write_edf, "bdf", "r.bdf"},
    {write_text, "csv", "r.txt"},
    {write_text, "ms-kpa", "r.txt"},
    {write_text, "lvm", "r.txt"},
    {write_text, "labchart", "r.txt"},
    {write_text, "row", "r.txt", {.rate_hz = RATE_HZ, .scale = 0.5, .offset = 10}},
};

START_TEST(gives_the_same_pressures)
{
    struct error error;
    struct recording recording;
    char *folder = folder_make_temporary(&error), *path = path_join(folder, formats[_i].name);
    formats[_i].write(folder, formats[_i].kind);
    ck_assert_msg(recording_read(&recording, path, &formats[_i].options, &error), "%s", error.text);
    const struct signal *signal =
        recording_pressure(&recording, PRESSURE_ARTERIAL, &formats[_i].options, &error);
    ck_assert_msg(signal, "%s", error.text);
    ck_assert_double_eq(signal->rate_hz, RATE_HZ);
    ck_assert_uint_eq(signal->count, SAMPLES);
    for (int i = 0; i < SAMPLES; i++)
        ck_assert_double_eq_tol(signal->values[i], pressure(i), 1e-4);
    recording_free(&recording);
    folder_remove(folder);
    free(path);
    free(folder);
}
END_TEST

START_TEST(a_cut_signal_file_is_refused)
{
    struct error error;
    struct recording recording;
    struct buffer bytes = {0};
    char *folder = folder_make_temporary(&error), *path = path_join(folder, "r.hea");
    buffer_put(&bytes, "too short!");
    put_wfdb(folder, "16", bytes);
    ck_assert(!recording_read(&recording, path, &(struct read_options){0}, &error));
    ASSERT_HAS(error.text, "holds 5 of the header's 1000 frames");
    folder_remove(folder);
    free(path);
    free(folder);
}
END_TEST

// Format 8 stores differences, so the samples that a skew passes over still count.
START_TEST(skewed_differences_are_summed_from_the_start)
{
    struct error ignored;
    char *folder = folder_make_temporary(&ignored);
    struct buffer header = {0};
    buffer_put(&header, "r 1 250 2\nr.dat 8x2:1 1/mmHg 12 0 100 0 0 ABP\n");
    put_file(folder, "r.hea", header);
    struct buffer differences = {0};
    buffer_add(&differences, (char[]){1, 2, 4, 8}, 4);
    put_file(folder, "r.dat", differences);

    struct recording recording;
    char *path = path_join(folder, "r.hea");
    ASSERT_OK(recording_read(&recording, path, &(struct read_options){0}, &error));
    ck_assert_double_eq(recording.signals[0].values[0], 107);
    ck_assert_double_eq(recording.signals[0].values[1], 115);
    ck_assert_double_nan(recording.signals[0].values[2]);
    recording_free(&recording);
    folder_remove(folder);
    free(path);
    free(folder);
}
END_TEST

void add_file_tests(Suite *suite)
{
    add_loop(suite, "readers", gives_the_same_pressures, COUNT_OF(formats));
    add_tests(suite, "files",
              (const TTest *[]){a_cut_signal_file_is_refused,
                                skewed_differences_are_summed_from_the_start, NULL});
}
