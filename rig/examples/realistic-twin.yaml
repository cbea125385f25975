# The twin as a carefully built bench would be: real parts, well chosen, and nothing broken.
# The sizes are engineering estimates; none was measured. docs/twin.md has every key.
format: 1
twin:
  motor:
    dead_duty: 0.03            # 0.75 us at each edge of a 20 kHz period
  circuit:
    square_bypass: true        # a needle valve
  tubing:                      # silicone, from the manifold to the arm
    length_cm: 50
    bore_mm: 8
    wave_m_s: 25               # Moens-Korteweg, for a 2 mm wall of 2.5 MPa
    wall_ms: 2
  artery:
    v0_ml: 0.45                # 2 mL under the cuff at 100 mmHg: a bore of 4.6 mm
    draws: true                # so the cuff changes the load on the pump
    viscous_ms: 6
  cuff:
    # An adult's cuff, wrapped with room for a finger: about 280 mL at 150 mmHg.
    volume_ml: 50
    slack_ml: 160
    unfold_mmhg: 12
    stretch_ml_mmhg: 0.45
    gamma: 1.4                 # the air warms as it is pumped in, and the pressure sags after
    cooling_s: 2
    hose_mmhg_s_ml: 0.2        # 1.5 m of 3 mm bore, and its connectors
    # A diaphragm pump of 1.8 L/min.
    pump_ml_s: 30
    pump_threshold: 0.2
    pump_ripple: 0.6
    pump_hz: 45
    # A proportional valve that uses half of its drive's range.
    bleed_ml_s: 25
    bleed_threshold: 0.35
    bleed_full: 0.9
    bleed_backlash: 0.05
    bleed_exponent: 1.4
    dump_ml_s: 100

  # What a less careful bench adds. Put each in its section above.
  # motor: {freewheels: true, supply_limit_a: 5}
  # gear: {ml_per_turn: 1.5, slip_ml_s_mmhg: 0.05, ripple: 0.08}   # and bypass_mmhg_s_ml: 3
  # circuit: {reservoir_cm: 10}
  # catheter: {under_cuff: true}
  # cuff: {bleed_on_off: true, bleed_pull_in_ms: 4}
  # sensors: {height_cm: {pump: -12}, spike_mmhg: 30, spike_interval_s: 10}
