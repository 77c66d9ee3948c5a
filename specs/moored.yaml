# The surge of a moored vessel: slow drift from mean-drift coefficients, by Newman's approximation.
name: Surge of a moored vessel
unit: m
quadratic:
  type: qtf
  spectrum: {type: jonswap, hs: 5, tp: 10, gamma: 2, cutoff: 2 rad/s}
  file: data/drift.csv
transfer:
  - {type: oscillator, frequency: 0.0125 Hz, damping: 20%}
  - {type: gain, value: 0.005}  # m/kN: a mooring stiffness of 200 kN/m
