# One flight after another: the stress in a lower wing skin, whose largest cycle runs from the ground to the air and back.
name: Wing skin
unit: MPa
climate:
  order: listed   # each duration is one stay, and the states repeat in this order
  states:
    - name: taxi
      duration: 15 min
      model:
        mean: -40
        spectrum: {type: band, from: 1 Hz, to: 3 Hz, std: 4}
    - name: cruise
      duration: 45 min
      model:
        mean: 100
        spectrum: {type: band, from: 0.3 Hz, to: 1.5 Hz, std: 5}
material:
  sn: {slope: 5, constant: 1e16, stress: range}
