kind: field
describe: []
crossing-rate: [ditlevsen, tube, euler, simulation]
return-period: [ditlevsen, tube, euler, simulation]
exceedance: [ditlevsen, tube, euler, simulation]
design-level: [ditlevsen, tube, euler, simulation]
maximum: [ditlevsen, tube, euler, simulation]
compare: []
