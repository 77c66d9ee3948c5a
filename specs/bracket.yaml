# A steel bracket on a vibrating machine, under combined bending and torsion.
name: Bracket root
unit: MPa
stress:
  sources:
    - name: vertical shaking, which bends it
      spectrum: {type: band, from: 20 Hz, to: 400 Hz, std: 3}        # g
      transfer: {type: oscillator, frequency: 85 Hz, damping: 4%}
      stress: {sxx: 6.5, syy: 1.2, sxy: 0.4j}                        # MPa per g
    - name: sideways shaking, which twists it
      spectrum: {type: band, from: 20 Hz, to: 400 Hz, std: 2}
      transfer: {type: oscillator, frequency: 210 Hz, damping: 3%}
      stress: {sxx: 0.8, sxy: 2.9}
  mean: {sxx: 20}
material: {tension_limit: 313, torsion_limit: 196}
