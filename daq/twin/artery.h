// The artery under the cuff: its pressure-volume law, summed over slices along the cuff.
#ifndef DAQ_TWIN_ARTERY_H
#define DAQ_TWIN_ARTERY_H

#include "common/subject.h"
#include "daq/twin/parameters.h"

enum {
    ARTERY_SLICES = 12, // of half the cuff; the other half is its mirror image
    // The law is tabulated, since every slice needs it in every tick.
    ARTERY_TABLE_PER_MMHG = 4,
    ARTERY_TABLE_MMHG = 400, // on either side of zero; beyond that the ends are held
};

struct artery {
    double transmission[ARTERY_SLICES]; // from the cuff's centre to its edge
    double table_ml[2 * ARTERY_TABLE_PER_MMHG * ARTERY_TABLE_MMHG + 2]; // by transmural pressure
    double open_ml;      // at a normal pressure, with no cuff
    double closing_mmhg; // where a tube buckles; -infinity for laws that empty by themselves

    // A person's artery, whose far half is filled only through the narrowest place:
    bool empties_beyond;
    double beyond_mmhg, mean_mmhg; // in the far half; and in the near one, over a few beats
};

struct artery_state {
    double volume_ml;
    double compliance_ml_mmhg; // volume gained for each mmHg more inside
    double squeeze_ml_mmhg;    // volume lost for each mmHg more in the cuff
    double openness;           // the branch's conductance as a share of the open one
};

// The law itself, for the whole length under the cuff.
double artery_law_ml(const struct artery_settings *law, double transmural_mmhg);
void artery_init(struct artery *artery, const struct twin_settings *settings,
                 const struct arm *arm);
// From the table; also gives the slope.
double artery_volume_ml(const struct artery *artery, double transmural_mmhg,
                        double *compliance_ml_mmhg);
// That member of the state alone.
double artery_openness(const struct artery *artery, double inside_mmhg, double cuff_mmhg);
struct artery_state artery_under_cuff(const struct artery *artery, double inside_mmhg,
                                      double cuff_mmhg);
// One tick of the pressure in the far half.
void artery_fill_beyond(struct artery *artery, double inside_mmhg, double cuff_mmhg);

#endif
