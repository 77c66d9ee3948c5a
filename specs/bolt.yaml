# A preloaded bolt: a large static tension and tightening torque, with a small random tension and shear on top.
name: M12 bolt, first thread
unit: MPa
stress:
  sources:
    - name: working load along the bolt
      spectrum: {type: oscillator, frequency: 45 Hz, damping: 5%, std: 1, cutoff: 500 Hz}
      stress: {sxx: 22}
    - name: transverse load
      spectrum: {type: band, from: 5 Hz, to: 120 Hz, std: 1}
      stress: {sxx: 6, szx: 11}
  mean: {sxx: 560, sxy: 140}
material: {tension_limit: 400, torsion_limit: 250}
