kind: transient
describe: []
crossing-rate: [poisson, vanmarcke, ditlevsen, tube, simulation]
exceedance: [poisson, vanmarcke, ditlevsen, tube, simulation]
design-level: [poisson, vanmarcke, ditlevsen, tube, simulation]
maximum: [poisson, vanmarcke, ditlevsen, tube, simulation]
compare: []
excursions: [joint-normal]
response-spectrum: []
