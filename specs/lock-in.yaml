# Gusty wind on a chimney, whose vortex shedding locks in between two speeds: fpx excursions --level 11 --up-to 13.
name: Wind speed at a chimney
unit: m/s
mean: 10
spectrum: {type: kaimal, std: 1.6, length: 120, speed: 10}
transfer: {type: oscillator, frequency: 0.2 Hz, damping: 70%}   # gusts smaller than the chimney average out
