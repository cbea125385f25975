// Gives the cuff a limb's size and a person's wrap.
#include "daq/twin/wrap.h"

#include "common/units.h"
#include "daq/twin/bladder.h"

// A bladder on a person's arm, in shares of the rigid volume that is as stiff at 100 mmHg. From 40
// to 180 mmHg its stiffness then goes as the pressure to the power 0.6, as in real inflations.
#define RATED_MMHG 100.0
#define WRAPPED_VOLUME_SHARE 0.44
#define WRAPPED_SLACK_SHARE 0.16
#define WRAPPED_UNFOLD_MMHG 60.0

#define SWAY_FROM_HZ 0.2
#define SWAY_TO_HZ 2.0

static void resize(struct cuff_settings *cuff, double size)
{
    cuff->volume_ml *= size;
    cuff->slack_ml *= size;
    cuff->stretch_ml_mmhg *= size;
    cuff->pump_ml_s *= size;
    cuff->bleed_ml_s *= size;
    cuff->dump_ml_s *= size;
    cuff->hose_mmhg_s_ml /= size;
}

struct cuff_settings wrap_cuff(struct cuff_settings cuff, const struct arm *arm)
{
    if (arm->lifelike) {
        double rigid_ml = bladder_equivalent_ml(&cuff, RATED_MMHG, cuff.gamma);
        cuff.volume_ml =
            WRAPPED_VOLUME_SHARE * rigid_ml * cuff.gamma; // quick air is that much stiffer
        cuff.slack_ml = WRAPPED_SLACK_SHARE * rigid_ml;
        cuff.unfold_mmhg = WRAPPED_UNFOLD_MMHG;
        cuff.stretch_ml_mmhg = 0;
    }
    cuff.slack_ml *= exp(arm->physique.wrap);
    resize(&cuff, exp(arm->physique.cuff));
    return cuff;
}

// White noise of variance 1 keeps the variance 2 band dt in a band of that many hertz.
struct sway sway_new(double rms_mmhg)
{
    return (struct sway){
        .low = biquad_lowpass(SWAY_TO_HZ, BUTTERWORTH_DAMPING, TICK_HZ),
        .high = biquad_highpass(SWAY_FROM_HZ, TICK_HZ),
        .scale_mmhg = rms_mmhg / sqrt(2 * (SWAY_TO_HZ - SWAY_FROM_HZ) * TICK_S),
    };
}

double sway_step(struct sway *sway, gsl_rng *noise)
{
    double slow = biquad_step(&sway->low, random_normal(noise));
    return sway->scale_mmhg * biquad_step(&sway->high, slow);
}
