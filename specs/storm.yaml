# A modulated load: a sea that builds up, holds for an hour and dies down, on a rising tide.
name: Sea surface in a passing storm
unit: m
transient:
  duration: 3 h
  modulated:
    model:
      spectrum: {type: jonswap, hs: 7, tp: 11, cutoff: 3 rad/s}
    envelope:
      points: [[0 h, 0.5], [1 h, 1], [2 h, 1], [3 h, 0.5]]
  mean:
    points: [[0 h, 0], [3 h, 1.5]]
