// The tables that a session may name: calibrations and ultrasound diameters.
#ifndef RIG_CHARACTERISE_TABLES_H
#define RIG_CHARACTERISE_TABLES_H

#include "rig/characterise/session.h"

// Two columns of a user's table. `count` is 0 if the session names none.
struct columns {
    double *x, *y;
    size_t count;
};

struct session_tables {
    struct columns sensors[PRESSURE_CHANNEL_COUNT]; // shown mmHg, reference mmHg
    struct columns tonometer;                       // mmHg, volts
    struct columns volume;                          // intruded mL, volts
    struct columns ultrasound;                      // transmural mmHg, true inner diameter in mm
    double ultrasound_wall_mm, ultrasound_depth_mm; // true; NaN if that table does not give them
};

// `tables` starts from {0}. Call session_tables_free() whatever this returns.
bool session_tables_read(struct session_tables *tables, const struct session *session,
                         struct error *error);
void session_tables_free(struct session_tables *tables);

// A length in a material whose speed of sound is not the one that the scanner assumes.
double ultrasound_true_mm(double shown_mm, double speed_m_s);
// The volume that a flat face pushes out of a tube. NaN if the depth is not within the tube.
double intruded_volume_ml(double radius_mm, double depth_mm, double length_mm);

#endif
