# A mission profile: the acceleration of a mounted unit on three kinds of road, for the time spent on each.
name: Road mission
unit: g
climate:
  states:
    - name: motorway
      duration: 700 h
      model:
        spectrum: {type: band, from: 5 Hz, to: 200 Hz, std: 0.5}
    - name: town
      duration: 280 h
      model:
        spectrum: {type: band, from: 5 Hz, to: 120 Hz, std: 0.8}
    - name: gravel
      duration: 20 h
      model:
        spectrum: {type: band, from: 5 Hz, to: 150 Hz, std: 1.1}
transfer: {type: oscillator, frequency: 40 Hz, damping: 5%, excitation: base}
