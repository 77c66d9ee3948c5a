# A record: three minutes of stress in a crane boom, as a strain gauge would give it. The samples are simulated.
name: Boom stress
record: {file: data/strain-gauge.csv, column: stress}
material:
  sn: {slope: 3, constant: 1.458e12, stress: range}  # a range of 90 MPa at 2e6 cycles
