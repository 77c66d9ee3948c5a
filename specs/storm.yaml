# A modulated load: a sea that builds up, holds for half an hour and dies down, on a rising tide.
name: Sea surface in a passing storm
unit: m
transient:
  duration: 90 min
  modulated:
    model:
      spectrum: {type: jonswap, hs: 7, tp: 11, cutoff: 3 rad/s}
    envelope:
      points: [[0 min, 0.5], [30 min, 1], [60 min, 1], [90 min, 0.5]]
  mean:
    points: [[0 min, 0], [90 min, 1.5]]
