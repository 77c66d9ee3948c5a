kind: transient system
describe: []
crossing-rate: [poisson, ditlevsen, simulation]
exceedance: [poisson, ditlevsen, simulation]
design-level: [poisson, ditlevsen, simulation]
maximum: [poisson, ditlevsen, simulation]
compare: []
