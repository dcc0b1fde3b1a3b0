# Coefficient sets of the swarm: Serani et al. (2016), table 3, and Pellegrini et al. (2017), table 2.
# c1 weighs the personal best and c2 the global best. Stored results name a set: never change its numbers.
shi-eberhart: {chi: 0.729, c1: 2.05, c2: 2.05}
carlisle-dozier: {chi: 0.729, c1: 2.3, c2: 1.8}
trelea: {chi: 0.6, c1: 1.7, c2: 1.7}
clerc: {chi: 0.721, c1: 1.655, c2: 1.655}
peri-tinti: {chi: 0.754, c1: 2.837, c2: 1.597}
campana-pinto: {chi: 1.0, c1: 0.4, c2: 1.3}
diez-peri: {chi: 0.99, c1: 0.33, c2: 0.66}
