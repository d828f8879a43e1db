id: spacefec_decoder
label: spacefec Decoder
category: '[spacefec]'
flags: [python]

parameters:
- id: type
  label: Symbols
  dtype: enum
  options: [float, soft_byte, bit]
  option_labels: [Soft floats, Soft signed bytes, Unpacked bits]
  option_attributes:
    stream: [float, byte, byte]
    numpy: [float32, int8, uint8]
- id: link
  label: Link
  dtype: enum
  options: [tm, tc, prox1, ch7]
  option_labels: [CCSDS telemetry, CCSDS telecommand, Proximity-1, IRIG 106 chapter 7]
- id: preset
  label: Preset
  dtype: string
  default: ''
- id: config
  label: Link file
  dtype: file_open
  default: ''
- id: settings
  label: Settings
  dtype: raw
  default: dict()

inputs:
- domain: stream
  dtype: ${type.stream}

outputs:
- domain: message
  id: frames

templates:
  imports: import spacefec.gnuradio
  make: >-
    spacefec.gnuradio.decoder('${link}', '${type.numpy}', preset=${preset} or None,
    config=${config} or None, **${settings})

documentation: |-
  Finds, corrects and checks the frames of a link, and gives each as a PDU. The metadata is the
  frame's line of `spacefec decode --report`. Bad frames are left out.

  Soft symbols have any scale, and are positive for 1. Give QPSK as I and Q in turn.

  Settings have the names of the flags of `spacefec decode`, as in
  dict(rs=223, interleave=5, conv="1/2"). They override the preset and the link file.

file_format: 1
