kind: slamming
describe: []
crossing-rate: [poisson, simulation]
return-period: [poisson, simulation]
exceedance: [poisson, simulation]
design-level: [poisson, simulation]
compare: []
