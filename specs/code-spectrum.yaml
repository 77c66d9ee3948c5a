# The roof of a three-storey building under a design spectrum with the shape of Eurocode 8, type 1, on ground B.
name: Roof acceleration under a code spectrum
unit: g
spectrum:
  type: response-spectrum
  damping: 5%
  duration: 15 s
  points: [[0, 0.3], [0.15, 0.75], [0.5, 0.75], [2, 0.1875], [4, 0.0469]]  # period in s, Sa in g
transfer:
  type: modes
  damping: 5%
  storeys:  # from the ground up, in kg and N/m
    - {mass: 2.0e+5, stiffness: 3.0e+8}
    - {mass: 2.0e+5, stiffness: 2.4e+8}
    - {mass: 1.5e+5, stiffness: 1.5e+8}
  output: absolute-acceleration
  storey: 3
