// Runs CalculiX in a temporary folder, and reads its stresses.
#include "rig/arm/calculix.h"

#include "common/file.h"
#include "common/process.h"
#include "common/series.h"
#include "common/units.h"

#include <stdlib.h>
#include <string.h>

#define DEADLINE_S 900.0
#define MOST_LOG_BYTES (16 * MEBIBYTE)
#define MOST_RESULT_BYTES (256 * MEBIBYTE)
#define COMMAND_NOT_FOUND "status 127" // as the shell exits

// How a row of stresses starts. The three shear stresses follow, and are not needed.
enum { ELEMENT, INTEGRATION_POINT, STRESS_XX, STRESS_YY, STRESS_ZZ, FIELD_COUNT };

// False for a line that is not such a row.
static bool read_row(const char *line, double fields[FIELD_COUNT])
{
    for (size_t i = 0; i < FIELD_COUNT; i++) {
        char *end;
        fields[i] = strtod(line, &end);
        if (end == line)
            return false;
        line = end;
    }
    return true;
}

//   share = -(xx + yy + zz) / 3 / cuff pressure
// averaged over the integration points of the two elements that meet at the artery's radius.
static bool read_stresses(char *text, const struct mesh *mesh, double *shares)
{
    size_t count = mesh->axial.total;
    double *points = series_new(count);
    for (char *line = text_next_line(&text); line; line = text_next_line(&text)) {
        double fields[FIELD_COUNT];
        if (!read_row(line, fields))
            continue;
        size_t z = mesh_element_z(mesh, count_of(fields[ELEMENT]));
        if (z >= count)
            continue;
        shares[z] -=
            (fields[STRESS_XX] + fields[STRESS_YY] + fields[STRESS_ZZ]) / 3 / DECK_CUFF_MPA;
        points[z]++;
    }
    for (size_t z = 0; z < count; z++)
        shares[z] /= points[z];
    free(points);
    return isfinite(series_mean(shares, count));
}

static bool read_results(const char *folder, const struct mesh *mesh, double *shares)
{
    struct error ignored; // CalculiX's own complaint says more
    char *path = path_join(folder, "arm.dat");
    char *text = file_read_text(path, MOST_RESULT_BYTES, &ignored);
    free(path);
    if (!text)
        return false;
    bool complete = read_stresses(text, mesh, shares);
    free(text);
    return complete;
}

static void explain_failure(const struct process_result *run, struct error *error)
{
    if (strstr(run->failure, COMMAND_NOT_FOUND)) {
        error_set(
            error,
            "CalculiX was not found; install the calculix-ccx package, or put ccx on the PATH");
        return;
    }
    const char *complaint = strstr(run->output.text, "*ERROR");
    error_set(error, "CalculiX gave no stresses (%.200s); try another mesh_mm",
              text_or(complaint, run->failure));
}

static bool solve_in(const char *folder, const struct buffer *deck, const struct mesh *mesh,
                     double *shares, struct error *error)
{
    char *path = path_join(folder, "arm.inp");
    bool written = file_write(path, deck->text, deck->length, error);
    free(path);
    if (!written)
        return false;

    struct shell_call call = {.command = "exec ccx arm", .folder = folder};
    struct process_limits limits = {.time_s = DEADLINE_S, .output_bytes = MOST_LOG_BYTES};
    struct process_result run = process_shell(call, limits);
    bool solved = false;
    if (run.failure[0] == '\0')
        solved = read_results(folder, mesh, shares);
    if (!solved)
        explain_failure(&run, error);
    process_result_free(&run);
    return solved;
}

bool calculix_solve(const struct buffer *deck, const struct mesh *mesh, double *shares,
                    struct error *error)
{
    char *folder = folder_make_temporary(error);
    if (!folder)
        return false;
    bool solved = solve_in(folder, deck, mesh, shares, error);
    folder_remove(folder);
    free(folder);
    return solved;
}
