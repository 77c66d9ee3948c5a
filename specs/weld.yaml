# A fatigue case: a welded joint on a vehicle frame, stressed by body motion and by a resonance of the frame.
name: Frame weld
unit: MPa
mean: 60
spectrum:
  - {type: band, from: 1 Hz, to: 3 Hz, std: 7}
  - {type: oscillator, frequency: 14 Hz, damping: 4%, std: 5, cutoff: 40 Hz}
material:
  name: Welded steel, a range of 90 MPa at 2e6 cycles
  sn: {slope: 3, constant: 1.458e12, stress: range, second_slope: 5, knee_cycles: 1e7}
  ultimate_strength: 510
  damage_limit: 0.3
