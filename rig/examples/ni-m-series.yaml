# A bench on an NI M-series board, such as a PCI-6259. This file has never run on a board: go
# through the first-power-on checklist in docs/hardware.md, and check every number against
# comedi_board_info. Run comedi_soft_calibrate once first.
format: 1
name: NI M-series bench
daq:
  driver: comedi
  device: /dev/comedi0

  # Measure these from the artery's centre: each cm that is left out is 0.74 mmHg of error.
  # reservoir_cm: 10             # the water's surface; give a sensor's as its height_cm
  # catheter: {under_cuff: true} # if its tip lies where the cuff shuts the artery

  # 0-258 mmHg sensors that give 0.5-4.5 V, on range 1 (+-5 V). value = (volts - zero_v) * per_v.
  channels:
    catheter: &sensor {input: 0, range: 1, reference: differential, zero_v: 0.5, per_v: 64.5}
    cuff: {<<: *sensor, input: 1}
    proximal: {<<: *sensor, input: 2}
    distal: {<<: *sensor, input: 3}
    pump: {<<: *sensor, input: 4}

  bridge:
    drive: counter
    subdevice: 11         # the first general-purpose counter
    channel: 0
    counter: 0
    frequency_hz: 20000
    route: {subdevice: 7, channel: 12}   # PFI 12
    enable: {subdevice: 2, channel: 0}
    direction: {subdevice: 2, channel: 1}
    reversal_pause_ms: 1

  outputs:
    cuff_pump: {subdevice: 1, channel: 0, on_v: 5}
    bleed: {subdevice: 1, channel: 1, on_v: 5}
    dump: {subdevice: 2, channel: 2}   # high closes it; it must open when unpowered

  # A normally closed button to 5 V with a pull-down, so that a broken wire stops the rig too.
  emergency_stop: {subdevice: 2, channel: 7, invert: true}

  # Keep each limit inside its sensor's span.
  limits: {line_mmhg: 250, cuff_mmhg: 256, inflated_s: 180, current_a: 5.5}

  modbus:
    - role: supply        # a Riden RD6006; on an RD6012 and up, set_amps and current scale by 0.01
      serial: /dev/ttyUSB0
      baud: 115200
      volts: 12
      amps: 6
      registers:
        set_volts: {address: 8, scale: 0.01}
        set_amps: {address: 9, scale: 0.001}
        current: {address: 11, scale: 0.001}
        protection: {address: 16}
        enable: {address: 18}
    - role: relay         # a Waveshare board that feeds pumps and valves; it drops out unless renewed
      serial: /dev/ttyUSB1
      hold_ms: 1000
      registers:
        coil: {address: 0}
        timer: {address: 0x0200}
    # An Alicat controller set to mmHg, in place of cuff_pump and bleed:
    # - role: regulator
    #   host: alicat.example
    #   registers:
    #     set_pressure: {address: 1009, type: float, read_back: false}
    #     pressure: {address: 1202, type: float, function: 4}

# phantom: phantom.yaml
