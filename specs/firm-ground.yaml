# A 1 Hz structure in an earthquake on firm ground (Farasyn 1997, Table 5.1).
name: Drift on firm ground
unit: m
transient:
  duration: 20 s
  event_rate: 0.02/y
  structure: {frequency: 1 Hz, damping: 0.05}
  ground_motion:
    intensity: 0.0233
    filters:
      - frequency: 5 Hz
        damping: 0.6
        envelope: {scale: 0.718, decay: 0.256, rise: 2.568, start: 0 s}
      - frequency: 2.5 Hz
        damping: 0.4
        envelope: {scale: 1.3, decay: 0.193, rise: 2.901, start: 3 s}
