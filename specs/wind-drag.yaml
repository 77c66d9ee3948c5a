# A mast under the square of the wind speed: the bending moment at its foot. `mast` is the same, linearised.
name: Mast foot moment
unit: kN m
quadratic:
  type: wind-drag
  coefficient: 0.288  # kN m per (m/s)^2: half the air density x drag coefficient x area x lever arm
  spectrum: {type: kaimal, std: 3.5, length: 170, speed: 25}
transfer: {type: oscillator, frequency: 0.8 Hz, damping: 2%}
