# A mast in gusty wind: the bending moment at its foot, with drag linearised about the mean speed.
name: Mast foot moment
unit: kN m
mean: 180  # the moment in a steady 25 m/s
spectrum: {type: kaimal, std: 3.5, length: 170, speed: 25}
transfer:
  - {type: gain, value: 14.4}  # kN m per m/s of gust: twice the mean moment over the mean speed
  - {type: oscillator, frequency: 0.8 Hz, damping: 2%}
