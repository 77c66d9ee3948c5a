kind: nodal-stress
describe: []
map: [narrow-band, dirlik, tovo-benasciutti, zhao-baker, wirsching-light, single-moment]
