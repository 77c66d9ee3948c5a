# Three responses of a platform to one sea, each with its own limit: the level is a common factor on the limits.
name: Platform in a storm
system:
  spectrum: {type: jonswap, hs: 7, tp: 11, gamma: 3.3, cutoff: 3 rad/s}
  responses:
    - name: wave at the deck         # m
      limit: 8.5
    - name: heave                    # m
      transfer: {type: oscillator, frequency: 0.06 Hz, damping: 15%}
      limit: 6.9
      side: both
    - name: tether tension           # MN, about a static part
      transfer:
        - {type: oscillator, frequency: 0.25 Hz, damping: 10%}
        - {type: gain, value: 1.5}
      mean: 12
      limit: 30
