# Does any of five storeys exceed its drift in an earthquake on firm ground? The level is a factor on the limit.
name: Five storeys on firm ground
transient:
  duration: 12 s
  limit: 0.03  # m, on the size of every drift
  structure:
    damping: 5%
    storeys:  # from the ground up, in kg and N/m
      - {mass: 2.0e+5, stiffness: 3.0e+8}
      - {mass: 2.0e+5, stiffness: 2.8e+8}
      - {mass: 2.0e+5, stiffness: 2.4e+8}
      - {mass: 2.0e+5, stiffness: 1.8e+8}
      - {mass: 1.5e+5, stiffness: 1.0e+8}
  ground_motion:
    intensity: 0.0233
    filters:
      - frequency: 5 Hz
        damping: 0.6
        envelope: {scale: 0.718, decay: 0.256, rise: 2.568, start: 0 s}
      - frequency: 2.5 Hz
        damping: 0.4
        envelope: {scale: 1.3, decay: 0.193, rise: 2.901, start: 3 s}
