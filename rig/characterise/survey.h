// A characterisation under way. Its steps know the bench only through sensors and actuators.
#ifndef RIG_CHARACTERISE_SURVEY_H
#define RIG_CHARACTERISE_SURVEY_H

#include "reports/score/verdict.h"
#include "rig/bench/pump_identification.h"
#include "rig/characterise/session.h"
#include "rig/run/options.h"
#include "rig/store/folder.h"
#include "rig/tasks/play.h"
#include "rig/ui/live.h"

// Two columns of a user's table.
struct columns {
    double *x, *y;
    size_t count;
};

struct survey {
    struct session session;
    struct rig rig;
    struct bench *bench;
    struct folder folder;
    struct live *live;
    struct record *record;
    struct phantom models;    // what the controller runs on
    struct pump_study study;  // behind the pump's model; its evidence is freed
    struct cuff_model cuff;   // that of `models`, with a better figure for its dump valve
    struct settings *phantom; // the file that is being written
    struct texts assumed;     // as listed in it
    struct mode catheter;     // as it holds it; NaN until the catheter step has found it
    struct phantom earlier;
    // Read before anything is powered:
    struct columns tables[PRESSURE_CHANNEL_COUNT], tonometer_table, volume_table, ultrasound;
    double ultrasound_wall_mm, ultrasound_depth_mm;

    struct step *step; // the one in hand
    unsigned acquisitions;
    double closing_mmhg;
    bool judged;           // fit or unfit
    bool readable;         // by the envelope
    const char *untracked; // why pulses are not played well enough; NULL if they are
};

enum exit_code characterise(const char *session, const struct run_options *options);

uint64_t survey_seed(struct survey *survey);
// Keeps the bench's last acquisition as one of the step's raw recordings.
bool survey_keep(struct survey *survey, struct error *error);
// Plays `waveform`, or nothing, through the segments, and keeps the acquisition. Only the channels,
// arm and observer of `acquisition` are used.
bool survey_play(struct survey *survey, const struct waveform *waveform,
                 const struct segments *segments, struct acquisition acquisition,
                 struct error *error);
// The line's true pressure over the last acquisition, as nearly as the sensors give it. To be
// freed.
double *survey_line_pressure(const struct survey *survey);

// Charts a fit to ticks, and what it leaves. `fitted` is overwritten.
void survey_plot_fit(struct survey *survey, const char *title, const double *measured,
                     double *fitted, size_t count);
// Chirps the pump, and keeps the acquisition. `study` gets the fits; its evidence is freed.
bool survey_chirp(struct survey *survey, struct pump_study *study, struct error *error);
// Identifies the pump afresh, and makes that the model in hand. With `sweeps`, the artery too.
bool survey_study_pump(struct survey *survey, uint64_t seed, bool sweeps, struct error *error);
// Sets one of the twin's keys in the phantom.
void survey_set(struct survey *survey, const char *part, const char *key, double value);
// The same for a value that the sensors cannot determine, which is listed as assumed.
void survey_assume(struct survey *survey, const char *part, const char *key, double value);
// Makes the models that have been put into `phantom` those that the controller runs on.
bool survey_adopt_models(struct survey *survey, struct error *error);
// At 95 %: twice the fit's standard error, with the method's own error as a share of the value.
double uncertainty_of(double value, double standard_error, double method_share);

bool survey_read_tables(struct survey *survey, struct error *error);
void survey_free_tables(struct survey *survey);
// A scanner assumes 1540 m/s (Lan, eq. 5.1).
double ultrasound_true_mm(double shown_mm, double speed_m_s);
// The volume that a flat face pushes out of a tube (Wang, eq. 4, corrected).
double intruded_volume_ml(double radius_mm, double depth_mm, double length_mm);

bool survey_calibration(struct survey *survey, struct error *error);
bool survey_tonometer(struct survey *survey, struct error *error);
bool survey_pump(struct survey *survey, struct error *error);
bool survey_catheter(struct survey *survey, struct error *error);
bool survey_cuff(struct survey *survey, struct error *error);
bool survey_arm(struct survey *survey, struct error *error);
bool survey_artery(struct survey *survey, struct error *error);
bool survey_envelope(struct survey *survey, struct error *error);
bool survey_piezo(struct survey *survey, struct error *error);
bool survey_drift(struct survey *survey, struct error *error);
bool survey_tracking(struct survey *survey, struct error *error);

// The complex amplitude of `values` at one frequency, under a Hann window.
double complex tone_of(const double *values, size_t count, double hz);

#endif
