kind: nonlinear transient
describe: []
crossing-rate: [tube]
exceedance: [tube, simulation]
design-level: [tube, simulation]
maximum: [tube, simulation]
compare: []
