kind: extremes
describe: []
return-period: [fitted]
exceedance: [fitted]
design-level: [fitted]
maximum: [fitted]
compare: []
