# A circuit board on a shaker: its acceleration under a random vibration test profile.
name: Board on the shaker
unit: g
spectrum: {type: table, file: data/shaker.csv, interpolation: loglog}
transfer: {type: oscillator, frequency: 180 Hz, damping: 5%, excitation: base}
