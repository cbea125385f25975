// The twin's parameters. Most members are keys under `twin:` in a rig file, and docs/twin.md has
// the equations in which they stand.
#ifndef DAQ_TWIN_PARAMETERS_H
#define DAQ_TWIN_PARAMETERS_H

#include "common/channel.h"

#include <stddef.h>

struct motor_settings {
    double supply_v, resistance_ohm, inductance_h, ke_v_s, inertia_kg_m2, load_nm_s2, friction_nm;
    unsigned pwm_steps;
    double dead_duty;      // the bridge's dead time, as a share of its period
    bool freewheels;       // the drive cannot reverse the current
    double supply_limit_a; // 0 for none
};

struct circuit_settings {
    double head_mmhg_s2, series_mmhg_s_ml, inertance_mmhg_s2_ml, compliance_ml_mmhg;
    double bypass_mmhg_s_ml, artery_mmhg_s_ml;
    bool square_bypass;  // its resistance is then that at 100 mmHg
    double reservoir_cm; // the water's surface, above the artery
};

struct gear_settings {
    double ml_per_turn; // 0 for the centrifugal pump
    double slip_ml_s_mmhg;
    double ripple; // amplitude, as a share of the flow
    unsigned teeth;
};

struct tubing_settings {
    double length_cm; // 0 for none
    double bore_mm, wave_m_s;
    double wall_ms; // the wall's viscosity over its stiffness
};

struct cuff_settings {
    double volume_ml, leak_mmhg_min;
    double pump_ml_s;             // at no back pressure
    double bleed_ml_s, dump_ml_s; // fully open, at 100 mmHg
    double bleed_threshold;       // the drive at which the valve starts to open

    double slack_ml, unfold_mmhg, stretch_ml_mmhg;
    double gamma, cooling_s; // a gamma of 1 keeps the air at the room's temperature
    double hose_mmhg_s_ml;

    double pump_threshold;       // the drive at which the pump starts to turn
    double pump_ripple, pump_hz; // amplitude as a share of the flow; strokes at full drive
    double bleed_full;           // the drive at which the valve is fully open
    double bleed_backlash;       // the width of its loop, in drive
    double bleed_exponent;
    bool bleed_on_off; // a pulsed solenoid in place of the proportional valve
    double bleed_pull_in_ms;
};

struct sensor_settings {
    double delay_ms, noise_mmhg, offset_mmhg, gain_error_percent, hum_mmhg, mains_hz;
    double range_mmhg, cuff_range_mmhg;
    unsigned bits;
    double height_cm[PRESSURE_CHANNEL_COUNT]; // of the water's sensors, above the artery
    double spike_mmhg, spike_interval_s;
};

enum artery_law { LAW_EXPONENTIAL, LAW_ARCTANGENT, LAW_LINEAR, LAW_COUNT };
extern const char *const artery_law_names[]; // NULL-ended

struct artery_settings {
    enum artery_law law;
    double v0_ml, a_per_mmhg, b_per_mmhg;                 // exponential
    double area_mm2, centre_mmhg, width_mmhg;             // arctangent
    double modulus_kpa, radius_mm, wall_mm, closing_mmhg; // linear

    bool draws;        // its volume, from the circuit
    double viscous_ms; // the lag of a drawing artery's wall
};

enum { TISSUE_MOST_POINTS = 64 };
struct tissue_settings {
    double poisson;
    size_t point_count; // 0 for the built-in profiles
    double position_mm[TISSUE_MOST_POINTS], transmission[TISSUE_MOST_POINTS];
};

enum fault_kind {
    FAULT_CATHETER_OPEN,
    FAULT_CATHETER_FROZEN,
    FAULT_CATHETER_DRIFT,
    FAULT_CUFF_SENSOR_OPEN,
    FAULT_NOT_FINITE,
    FAULT_DRY_PUMP,
    FAULT_BURST_TUBE,
    FAULT_BRIDGE_STUCK,
    FAULT_PUMP_JAM,
    FAULT_LOOSE_CUFF,
    FAULT_CUFF_PUMP_STUCK,
    FAULT_DUMP_STUCK,
    FAULT_CARD_ERROR,
    FAULT_MODBUS_SILENT,
    FAULT_LATE_TICKS,
    FAULT_QUEUE_FULL,
    FAULT_EMERGENCY_STOP,
    FAULT_KIND_COUNT
};
extern const char *const fault_names[]; // NULL-ended

enum monitor_defect {
    DEFECT_MANOMETER,
    DEFECT_LEAK,
    DEFECT_FAST_DEFLATION,
    DEFECT_SLOW_EXHAUST,
    DEFECT_NO_CUT_OFF,
    DEFECT_NO_TIME_LIMIT,
    DEFECT_ERRATIC,
    DEFECT_COUNT
};
extern const char *const defect_names[]; // NULL-ended

struct twin_monitor_settings {
    bool fitted;   // on the cuff's hose
    bool neonatal; // its mode, which the protocol sets
    bool stepped;
    unsigned defects; // as bits
};

struct twin_settings {
    struct motor_settings motor;
    struct circuit_settings circuit;
    struct gear_settings gear;
    struct tubing_settings tubing;
    struct {
        double natural_hz, damping;
        bool under_cuff;
    } catheter;
    struct cuff_settings cuff;
    struct sensor_settings sensors;
    struct artery_settings artery;
    struct tissue_settings tissue;
    struct {
        double supply_percent, bypass_percent, period_s;
    } drift;
    struct twin_monitor_settings monitor;
    bool regulated;                      // the rig file has a cuff regulator
    double fault_at_s[FAULT_KIND_COUNT]; // infinite if never
};

struct twin_settings twin_defaults(void);

#endif
