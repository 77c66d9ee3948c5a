kind: system
describe: []
crossing-rate: [poisson, ditlevsen, rice-bound, acer, simulation]
return-period: [poisson, ditlevsen, rice-bound, acer, simulation]
exceedance: [poisson, ditlevsen, rice-bound, acer, simulation]
design-level: [poisson, ditlevsen, rice-bound, acer, simulation]
maximum: [poisson, ditlevsen, rice-bound, acer, simulation]
compare: []
excursions: [exponential, simulation]
