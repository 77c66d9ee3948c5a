# Two made-up OpenFAST runs of a wind turbine's tower, and a girth weld to DNV-RP-C203 with its risk of failure.
name: Tower base weld
unit: MPa
record:
  file: [data/tower-1.outb, data/tower-2.outb]
  column: TwrBsMyt
transfer: {type: gain, value: 0.001}  # MPa for each kN m
material:
  sn: {curve: dnv-2016-air-D, scf: 1.1, thickness: 50 mm, scatter: 0.2}
