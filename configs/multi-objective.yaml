# The built-in multi-objective problems: those of Pellegrini et al. (2017), table 3, in its order, and the
# three of Campana et al. (2010).
#
# lower, upper   one number stands for all coordinates
# front          as the paper labels it, which is not always the true shape
# formula        where it is another problem's
# substitute     the paper's problem could not be traced, and the named one stands in
ex005:2: {objectives: 2, lower: [-1, 1], upper: 2, front: mixed}
kursawe:3: {objectives: 2, lower: -5, upper: 5, front: discontinuous}
fonseca:2: {objectives: 2, lower: -4, upper: 4, front: concave}
cl1:4: {objectives: 2, lower: [1, 1.4142135623730951, 1.4142135623730951, 1], upper: 3, front: convex}
deb41:2: {objectives: 2, lower: [0.1, 0], upper: 1, front: convex}
deb512a:2: {objectives: 2, lower: 0, upper: 1, front: convex}
deb512b:2: {objectives: 2, lower: 0, upper: 1, front: concave}
deb512c:2: {objectives: 2, lower: 0, upper: 1, front: convex}
deb513:2: {objectives: 2, lower: 0, upper: 1, front: discontinuous}
deb521a:2: {objectives: 2, lower: 0, upper: 1, front: concave}
deb521b:2: {objectives: 2, lower: 0, upper: 1, front: concave}
jin1:2: {objectives: 2, lower: 0, upper: 1, front: convex}
jin2:2: {objectives: 2, lower: 0, upper: 1, front: convex}
jin3:2: {objectives: 2, lower: 0, upper: 1, front: concave}
jin4:2: {objectives: 2, lower: 0, upper: 1, front: mixed}
dtlz1:7: {objectives: 3, lower: 0, upper: 1, front: convex}
dtlz1n2:2: {objectives: 2, lower: 0, upper: 1, front: convex}
dtlz2n2:2: {objectives: 2, lower: 0, upper: 1, front: concave}
dtlz3n2:2: {objectives: 2, lower: 0, upper: 1, front: convex}
dtlz4n2:2: {objectives: 2, lower: 0, upper: 1, front: concave}
dtlz5n2:2: {objectives: 2, lower: 0, upper: 1, front: concave}
dtlz6n2:2: {objectives: 2, lower: 0, upper: 1, front: discontinuous}
oka1:2: {objectives: 2, lower: [1.5529142706151244, -1.626208021406409], upper: [7.6220052301799, 5.79555495773441], front: convex}
oka2:3: {objectives: 2, lower: [-3.141592653589793, -5, -5], upper: [3.141592653589793, 5, 5], front: concave}
bk1:2: {objectives: 2, lower: -5, upper: 10, front: convex}
far1:2: {objectives: 2, lower: -1, upper: 1, front: mixed}
i1:8: {objectives: 3, lower: 0, upper: 1, front: concave}
i2:8: {objectives: 3, lower: 0, upper: 1, front: concave}
i3:8: {objectives: 3, lower: 0, upper: 1, front: concave}
i4:8: {objectives: 3, lower: 0, upper: 1, front: concave}
i5:8: {objectives: 3, lower: 0, upper: 1, front: discontinuous}
ikk1:2: {objectives: 3, lower: -50, upper: 50, front: convex}
im1:2: {objectives: 2, lower: 1, upper: [4, 2], front: concave}
le1:2: {objectives: 2, lower: -5, upper: 10, front: concave}
lrs1:2: {objectives: 2, lower: -50, upper: 50, front: convex}
mhhm2:2: {objectives: 3, lower: 0, upper: 1, front: convex}
mlf2:2: {objectives: 2, lower: -2, upper: 2, front: discontinuous}
mop2:4: {objectives: 2, lower: -4, upper: 4, front: concave}
mop3:2: {objectives: 2, lower: -3.141592653589793, upper: 3.141592653589793, front: discontinuous}
mop4:3: {objectives: 2, lower: -5, upper: 5, front: discontinuous}
mop5:2: {objectives: 3, lower: -30, upper: 30, front: mixed}
mop6:2: {objectives: 2, lower: 0, upper: 1, front: discontinuous, formula: deb513}
mop7:2: {objectives: 3, lower: -400, upper: 400, front: mixed}
sk2:4: {objectives: 2, lower: -10, upper: 10, front: discontinuous}
sp1:2: {objectives: 2, lower: -1, upper: 5, front: convex}
ssfyy1:2: {objectives: 2, lower: -100, upper: 100, front: convex}
tkly1:4: {objectives: 2, lower: [0.1, 0, 0, 0], upper: 1, front: convex}
vfm1:2: {objectives: 3, lower: -2, upper: 2, front: convex}
vu1:2: {objectives: 2, lower: -3, upper: 3, front: convex}
vu2:2: {objectives: 2, lower: -3, upper: 3, front: convex}
wfg2:8: {objectives: 3, lower: 0, upper: [2, 4, 6, 8, 10, 12, 14, 16], front: concave}
wfg3:8: {objectives: 3, lower: 0, upper: [2, 4, 6, 8, 10, 12, 14, 16], front: concave}
wfg3bis:8: {objectives: 3, lower: 0, upper: [2, 4, 6, 8, 10, 12, 14, 16], front: convex, formula: wfg1, substitute: true}
wfg4:8: {objectives: 3, lower: 0, upper: [2, 4, 6, 8, 10, 12, 14, 16], front: concave}
wfg5:8: {objectives: 3, lower: 0, upper: [2, 4, 6, 8, 10, 12, 14, 16], front: concave}
wfg6:8: {objectives: 3, lower: 0, upper: [2, 4, 6, 8, 10, 12, 14, 16], front: concave}
wfg7:8: {objectives: 3, lower: 0, upper: [2, 4, 6, 8, 10, 12, 14, 16], front: concave}
wfg8:8: {objectives: 3, lower: 0, upper: [2, 4, 6, 8, 10, 12, 14, 16], front: concave}
wfg9:8: {objectives: 3, lower: 0, upper: [2, 4, 6, 8, 10, 12, 14, 16], front: concave}
lovison1:2: {objectives: 2, lower: 0, upper: 3, front: convex}
lovison2:2: {objectives: 2, lower: -0.5, upper: [0, 0.5], front: concave}
lovison3:2: {objectives: 2, lower: [0, -4], upper: [6, 4], front: convex}
lovison4:2: {objectives: 2, lower: [0, -1], upper: [6, 1], front: convex}
lovison5:3: {objectives: 3, lower: -1, upper: 4, front: discontinuous}
lovison6:3: {objectives: 3, lower: -1, upper: 4, front: convex}
mop_vicente:2: {objectives: 2, lower: -1, upper: 5, front: convex, formula: sp1, substitute: true}
survey_convex:30: {objectives: 2, lower: 0, upper: 1, front: convex}
survey_concave:30: {objectives: 2, lower: 0, upper: 1, front: concave}
survey_broken:30: {objectives: 2, lower: 0, upper: 1, front: discontinuous}
