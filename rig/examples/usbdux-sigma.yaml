# A bench on a USB-DUX-sigma. This file has never run on a board: go through the first-power-on
# checklist in docs/hardware.md, and check every number against comedi_board_info.
format: 1
name: USB-DUX-sigma bench
daq:
  driver: comedi
  device: /dev/comedi0

  # Measure these from the artery's centre: each cm that is left out is 0.74 mmHg of error.
  # reservoir_cm: 10             # the water's surface; give a sensor's as its height_cm
  # catheter: {under_cuff: true} # if its tip lies where the cuff shuts the artery

  # The inputs span only +-1.325 V. These figures are for 0-258 mmHg sensors that give
  # 0.5-4.5 V, behind a divider of 4. value = (volts - zero_v) * per_v.
  channels:
    catheter: {input: 0, zero_v: 0.125, per_v: 258}
    cuff: {input: 1, zero_v: 0.125, per_v: 258}
    proximal: {input: 2, zero_v: 0.125, per_v: 258}   # lets the guard check the catheter
    # distal: {input: 3, zero_v: 0.125, per_v: 258}
    # piezo_biceps: {input: 4}
    # piezo_triceps: {input: 5}

  bridge:
    drive: pwm
    subdevice: 3
    channel: 0            # its direction comes out on PWM output 4
    frequency_hz: 300
    enable: {subdevice: 2, channel: 8}   # digital lines 0-7 carry the PWM
    max_duty: 1
    reversal_pause_ms: 4  # more than one PWM period

  outputs:
    cuff_pump: {subdevice: 1, channel: 0, on_v: 2.5}   # 8 bits, 0-2.5 V
    bleed: {subdevice: 1, channel: 1, on_v: 2.5}
    dump: {subdevice: 2, channel: 9}         # high closes it; it must open when unpowered
    heartbeat: {subdevice: 2, channel: 10}   # 10 Hz, to a watchdog relay that feeds pumps and valves

  # A normally closed button to 3.3 V with a pull-down, so that a broken wire stops the rig too.
  emergency_stop: {subdevice: 2, channel: 15, invert: true}

  # Keep each limit inside its sensor's span.
  limits: {line_mmhg: 250, cuff_mmhg: 256, inflated_s: 180}

  # A DPS5005 as the pump's supply:
  # modbus:
  #   - role: supply
  #     serial: /dev/ttyUSB0
  #     baud: 9600
  #     timeout_ms: 600
  #     stale_ms: 3000
  #     volts: 12
  #     amps: 5
  #     registers:
  #       set_volts: {address: 0, scale: 0.01}
  #       set_amps: {address: 1, scale: 0.001}
  #       current: {address: 3, scale: 0.001}
  #       protection: {address: 7}
  #       enable: {address: 9}

# phantom: phantom.yaml
