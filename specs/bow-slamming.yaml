# Bow slamming in head seas: the total sagging stress amidships each time the bow falls back hard.
name: Stress at slams
unit: MPa
mean: 20  # in still water
slamming:
  spectrum: {type: jonswap, hs: 7, tp: 9, cutoff: 3 rad/s}  # as the ship meets it
  # Stand-ins for the ship's own transfer functions: give those as {type: table, file: ...}, with their phases.
  motion: {type: oscillator, frequency: 0.8 rad/s, damping: 25%, output: relative-acceleration}  # bow above water, m/m
  stress:  # MPa/m
    - {type: oscillator, frequency: 0.7 rad/s, damping: 40%, output: velocity}
    - {type: gain, value: 14}
  draught: 6  # m
  min_speed: 3.5  # m/s
  coefficient: 2.5  # MPa of whipping stress per (m/s)^2
