# A characterisation session: `pulserig characterize FILE --rig RIG`. Only `format` is required.
format: 1
name: My phantom

# Without this list, every step that the rig can do is run. Also: tonometer, piezo.
# The envelope step judges the bench, and ends by tracking pulses under a sweep.
steps: [calibration, pump, catheter, cuff, arm, artery, envelope]

calibration:
  at: [50, 100, 150, 200]   # up and down again; you are asked what the gauge shows
  gauge_uncertainty: 0.1
  # tables: {catheter: catheter.csv, cuff: cuff.csv}   # columns: reference, shown

# Measure one of these two to put every volume on a true scale.
# cuff: {pump_ml_s: 15}     # or volume_ml

artery:
  radius_mm: 2.5
  wall_mm: 0.6
  # ultrasound: diameters.csv   # columns: transmural, diameter, and optionally wall, depth

# drift: {earlier: last-month/phantom.yaml, max_percent: 10}
