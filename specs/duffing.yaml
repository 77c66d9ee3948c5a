# A hardening spring, with the restoring force w^2 (x + cubic x^3), in an earthquake on firm ground.
name: Duffing oscillator on firm ground
unit: m
transient:
  duration: 20 s
  structure: {frequency: 1 Hz, damping: 0.05, cubic: 30}
  ground_motion:
    intensity: 0.0233
    filters:
      - frequency: 5 Hz
        damping: 0.6
        envelope: {scale: 0.718, decay: 0.256, rise: 2.568, start: 0 s}
      - frequency: 2.5 Hz
        damping: 0.4
        envelope: {scale: 1.3, decay: 0.193, rise: 2.901, start: 3 s}
