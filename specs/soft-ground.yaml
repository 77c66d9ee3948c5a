# The roof of a three-mode building in an earthquake on soft ground (Farasyn 1997, Table 5.1).
name: Roof drift on soft ground
unit: m
transient:
  duration: 20 s
  structure:
    modes:
      - {frequency: 0.8 Hz, damping: 5%, participation: 1.22}
      - {frequency: 2.24 Hz, damping: 5%, participation: -0.28}
      - {frequency: 3.24 Hz, damping: 5%, participation: 0.06}
  ground_motion:
    intensity: 0.0509
    filters:
      - frequency: 2.5 Hz
        damping: 0.4
        envelope: {scale: 0.718, decay: 0.256, rise: 2.568, start: 0 s}
      - frequency: 1 Hz
        damping: 0.2
        envelope: {scale: 1.3, decay: 0.193, rise: 2.901, start: 3 s}
