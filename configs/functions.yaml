# The built-in single-objective functions. Boxes are those of Serani et al. (2016), tables 4 and 5.
#
# cost                  rough nanoseconds per coordinate, for ordering the work and estimating its time
# revision              to be raised when a change to the formula changes its values (1 if absent)
# lower, upper, x_min   one number stands for all coordinates
# confined              outside its box it is undefined or lower, so a shifted box is cut at the old edges
# scalable              the dimensions that exist; without it, only the one under `extremes`
# extremes              dimension: [minimum, maximum]. The maxima are printed nowhere and come from search.
#                       At other dimensions sbdo searches when it first needs the maximum.
ackley:
  cost: 0.8
  lower: -5
  upper: 4
  x_min: 0
  scalable: {from: 1}
  extremes:
    2: [0, 14.302668]
    10: [0, 14.302668]
    30: [0, 14.302668]
    50: [0, 14.302668]
alpine:
  cost: 0.9
  lower: -9
  upper: 7
  x_min: 0
  scalable: {from: 1}
  extremes:
    2: [0, 14.238948]
    5: [0, 35.597369]
    10: [0, 71.194738]
    20: [0, 142.38948]
beale:
  cost: 0.2
  lower: -4.5
  upper: 4.5
  x_min: [3, 0.5]
  extremes:
    2: [0, 181853.61]
booth:
  cost: 0.2
  lower: -10
  upper: 10
  x_min: [1, 3]
  extremes:
    2: [0, 2594]
bukin6:
  cost: 0.3
  lower: [-15, -3]
  upper: [-5, 3]
  x_min: [-10, 1]
  extremes:
    2: [0, 229.17878]
colville:
  cost: 0.1
  lower: -10
  upper: 10
  x_min: 1
  extremes:
    4: [0, 2304082]
cosine_mixture:
  cost: 0.7
  lower: -1
  upper: 0.5
  x_min: 0
  scalable: {from: 1}
  extremes:
    2: [-0.2, 2.2]
    4: [-0.4, 4.4]
dixon_price:
  cost: 0.2
  lower: -1
  upper: 1
  x_min: recurrence  # x[1] = 1, x[i] = sqrt(x[i - 1] / 2)
  scalable: {from: 1}
  extremes:
    2: [0, 22]
    5: [0, 130]
    10: [0, 490]
    20: [0, 1885]
    25: [0, 2920]
    50: [0, 11470]
easom:
  cost: 3.4
  lower: -100
  upper: 100
  x_min: 3.141592654
  extremes:
    2: [-1, 0.0090056781]
exponential:
  cost: 0.4
  lower: -9
  upper: 7
  x_min: 0
  scalable: {from: 1}
  extremes:
    2: [-1, 0]
    4: [-1, 0]
freudenstein_roth:
  cost: 0.2
  lower: -5
  upper: 5
  x_min: [5, 4]
  extremes:
    2: [0, 66420]
goldstein_price:
  cost: 0.4
  lower: -2
  upper: 2
  x_min: [0, -1]
  extremes:
    2: [3, 1015690.3]
griewank:
  cost: 1.4
  lower: -9
  upper: 7
  x_min: 0
  scalable: {from: 1}
  extremes:
    2: [0, 2.0222276]
    5: [0, 2.0593041]
    10: [0, 2.1038982]
    20: [0, 2.1038982]
hartman3:
  cost: 2.3
  lower: 0
  upper: 1
  x_min: [0.114614, 0.555649, 0.852547]
  extremes:
    3: [-3.862782148, -3.7727185e-05]
hartman6:
  cost: 1.4
  lower: 0
  upper: 1
  x_min: [0.20169, 0.150011, 0.476874, 0.275332, 0.311652, 0.657301]
  extremes:
    6: [-3.322368011, -2.8124505e-08]
levy10:
  cost: 0.8
  lower: -5
  upper: 5
  x_min: 1
  scalable: {from: 1}
  extremes:
    2: [0, 669.56531]
    5: [0, 897.2339]
    10: [0, 973.22074]
    20: [0, 1011.2142]
levy15:
  cost: 0.9
  lower: -5
  upper: 5
  x_min: 1
  scalable: {from: 1}
  extremes:
    2: [0, 13.325253]
    5: [0, 33.762723]
    10: [0, 67.813012]
    20: [0, 135.91359]
levy5:
  cost: 0.9
  lower: -5
  upper: 5
  x_min: 1
  scalable: {from: 1}
  extremes:
    2: [0, 58.119464]
    5: [0, 69.900437]
    10: [0, 73.827427]
    20: [0, 75.790923]
matyas:
  cost: 0.1
  lower: -9
  upper: 7
  x_min: 0
  extremes:
    2: [0, 64.04]
mishra11:
  cost: 0.4
  lower: -10
  upper: 9
  x_min: 0
  scalable: {from: 2}
  extremes:
    10: [0, 81]
    25: [0, 92.16]
    50: [0, 96.04]
multi_modal:
  cost: 0.1
  lower: -1
  upper: 0.5
  x_min: 0
  scalable: {from: 1}
  extremes:
    2: [0, 2]
    5: [0, 5]
    10: [0, 10]
    20: [0, 20]
pathological:
  cost: 1.5
  lower: -100
  upper: 90
  x_min: 0
  scalable: {from: 2}
  extremes:
    10: [0, 9]
    25: [0, 24]
    50: [0, 49]
paviani:
  confined: true
  cost: 3.1
  lower: 2.0001
  upper: 9.9999
  x_min: 9.350266
  extremes:
    10: [-45.77846971, 887.54355]
powell:
  cost: 0.1
  lower: -4
  upper: 5
  x_min: 0
  scalable: {from: 4, step: 4}
  extremes:
    8: [0, 211924]
    16: [0, 423848]
    24: [0, 635772]
quartic:
  cost: 0.2
  lower: -10
  upper: 10
  x_min: [-1.046681, 0]
  extremes:
    2: [-0.3523860738, 2501]
rastrigin:
  cost: 0.7
  lower: -5.12
  upper: 5.12
  x_min: 0
  scalable: {from: 1}
  extremes:
    10: [0, 403.5329]
    30: [0, 1210.5987]
    50: [0, 2017.6645]
rosenbrock:
  cost: 0.2
  lower: -30
  upper: 30
  x_min: 1
  scalable: {from: 2}
  extremes:
    2: [0, 86490961]
    10: [0, 7.7841865e+08]
    25: [0, 2.0757831e+09]
    50: [0, 4.2380571e+09]
schaffer2:
  cost: 0.6
  lower: -100
  upper: 90
  x_min: 0
  extremes:
    2: [0, 0.99843315]
schaffer6:
  cost: 0.8
  lower: -100
  upper: 90
  x_min: 0
  extremes:
    2: [0, 0.99754414]
schwefel:
  confined: true
  cost: 1.1
  lower: -500
  upper: 500
  x_min: 420.968746
  scalable: {from: 1}
  extremes:
    10: [0.0001272756626, 8379.6579]
    20: [0.0002545513253, 16759.316]
    25: [0.0003181891552, 20949.145]
    50: [0.0006363783286, 41898.289]
shekel10:
  cost: 0.9
  lower: 0
  upper: 10
  x_min: [4.000747, 4.000593, 3.999663, 3.99951]
  extremes:
    4: [-10.53640982, -0.078420899]
shekel5:
  cost: 0.4
  lower: 0
  upper: 10
  x_min: [4.000037, 4.000133, 4.000037, 4.000133]
  extremes:
    4: [-10.15319968, -0.03770862]
shekel7:
  cost: 0.6
  lower: 0
  upper: 10
  x_min: [4.000573, 4.000689, 3.99949, 3.999606]
  extremes:
    4: [-10.40294057, -0.050383386]
shubert_penalty1:
  cost: 4.1
  lower: -10
  upper: 10
  x_min: [-1.425128, -0.800321]
  extremes:
    2: [-186.7309088, 254.09046]
shubert_penalty2:
  cost: 4.1
  lower: -10
  upper: 10
  x_min: [-1.425128, -0.800321]
  extremes:
    2: [-186.7309088, 297.71613]
six_hump_camel:
  cost: 0.2
  lower: [-2.5, -1.5]
  upper: [2.5, 1.5]
  x_min: [0.089842, -0.712656]
  extremes:
    2: [-1.031628453, 39.348958]
sphere:
  cost: 0.1
  lower: -5
  upper: 4
  x_min: 0
  scalable: {from: 1}
  extremes:
    2: [0, 50]
styblinski_tang:
  cost: 0.2
  lower: -5
  upper: 5
  x_min: -2.903534
  scalable: {from: 1}
  extremes:
    2: [-78.33233141, 250]
    4: [-156.6646628, 500]
test_tube_holder:
  confined: true
  cost: 2.4
  lower: -10
  upper: 10
  x_min: [-1.570603, 0]
  extremes:
    2: [-10.87230011, 0]
three_hump_camel:
  cost: 0.2
  lower: -5
  upper: 4
  x_min: 0
  extremes:
    2: [0, 2047.9167]
treccani:
  cost: 0.1
  lower: -5
  upper: 4
  x_min: 0
  extremes:
    2: [0, 601]
trigonometric2:
  cost: 1.2
  lower: -500
  upper: 500
  x_min: 0.9
  scalable: {from: 1}
  extremes:
    10: [1, 2509115.1]
    25: [1, 6272786.2]
    50: [1, 12545571]
tripod:
  cost: 0.2
  lower: -100
  upper: 100
  x_min: [0, -50]
  extremes:
    2: [0, 150]
vincent:
  confined: true
  cost: 2.8
  lower: 0.25
  upper: 10
  x_min: 7.70628098
  scalable: {from: 1}
  extremes:
    5: [-5, 5]
    15: [-15, 15]
    30: [-30, 30]
xin_she_yang2:
  cost: 0.9
  lower: -6.283185307179586
  upper: 3.141592653589793
  x_min: 0
  scalable: {from: 1}
  extremes:
    5: [0, 4460.408]
    10: [0, 1323953.8]
    25: [0, 1.0820008e+13]
    50: [0, 1.5581842e+24]
xin_she_yang4:
  cost: 2.1
  lower: -10
  upper: 10
  x_min: 0
  scalable: {from: 1}
  extremes:
    5: [-1, 3.0776502]
    10: [-1, 4.2058007]
    25: [-1, 7.3348906]
    50: [-1, 14.484775]
zakharov:
  cost: 0.2
  lower: -5
  upper: 10
  x_min: 0
  scalable: {from: 1}
  extremes:
    10: [0, 5.7192172e+09]
    25: [0, 6.972903e+12]
    50: [0, 1.6516604e+15]
