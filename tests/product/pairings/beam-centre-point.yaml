kind: field
describe: []
crossing-rate: [ditlevsen, tube, euler, simulation]
exceedance: [ditlevsen, tube, euler, simulation]
compare: []
