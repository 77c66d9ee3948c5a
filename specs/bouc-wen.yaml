# A yielding structure, of uncertain frequency and damping, in an earthquake on firm ground.
name: Yielding structure on firm ground
unit: m
transient:
  duration: 15 s
  structure:
    frequency: 1 Hz
    damping: 0.05
    bouc_wen: {yield_displacement: 0.05, stiffness_ratio: 0.1}
    uncertainty: {frequency: 10%, damping: 30%}
  ground_motion:
    intensity: 0.0233
    filters:
      - frequency: 5 Hz
        damping: 0.6
        envelope: {scale: 0.718, decay: 0.256, rise: 2.568, start: 0 s}
      - frequency: 2.5 Hz
        damping: 0.4
        envelope: {scale: 1.3, decay: 0.193, rise: 2.901, start: 3 s}
