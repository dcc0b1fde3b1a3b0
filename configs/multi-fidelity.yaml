# The benchmarks of Mainini et al. (2022), NATO AVT-331.
#
# costs        of each level, the finest first
# x_min        one number stands for all coordinates; null for a coordinate that does not matter
# extremes     minimum and maximum of the finest level
# noise        standard deviation at each level
mf_forrester:1: {formula: forrester, box: [0, 1], costs: [1, 0.5, 0.1, 0.05], x_min: 0.757249, extremes: [-6.020740, 15.829732]}
mf_forrester_jump:1: {formula: forrester_jump, box: [0, 1], costs: [1, 0.2], x_min: 0.142589, extremes: [-0.986325, 25.829732]}
mf_rosenbrock:2: {formula: rosenbrock_levels, box: [-2, 2], costs: [1, 0.5, 0.1], x_min: 1, extremes: [0, 3609]}
mf_rosenbrock:5: {formula: rosenbrock_levels, box: [-2, 2], costs: [1, 0.5, 0.1], x_min: 1, extremes: [0, 14436]}
mf_rosenbrock:10: {formula: rosenbrock_levels, box: [-2, 2], costs: [1, 0.5, 0.1], x_min: 1, extremes: [0, 32481]}
mf_rastrigin:2: {formula: rastrigin_levels, box: [-0.1, 0.2], costs: [1, 0.0625, 0.00390625], x_min: 0.1, extremes: [0, 4.02004]}
mf_rastrigin:5: {formula: rastrigin_levels, box: [-0.1, 0.2], costs: [1, 0.0625, 0.00390625], x_min: 0.1, extremes: [0, 10.0501]}
mf_rastrigin:10: {formula: rastrigin_levels, box: [-0.1, 0.2], costs: [1, 0.0625, 0.00390625], x_min: 0.1, extremes: [0, 20.1002]}
mf_heterogeneous:1: {formula: heterogeneous_line, box: [0, 1], costs: [1, 0.2], x_min: 0.275502, extremes: [-0.624999, 0.361514]}
mf_heterogeneous:2: {formula: heterogeneous, box: [0, 1], costs: [1, 0.2], x_min: [0, null], extremes: [-0.562712, 1.835]}
mf_heterogeneous:3: {formula: heterogeneous, box: [0, 1], costs: [1, 0.2], x_min: [0, null, null], extremes: [-0.562712, 4.359413]}
mf_springs:2: {formula: springs, box: [1, 4], costs: [1, 0.016666666666666666], x_min: [2.467401, 2.193245], extremes: [-1, 1]}
mf_springs:4: {formula: springs, box: [1, 4], costs: [1, 0.016666666666666666], x_min: [1, 3.946018, 4, 3.286277], extremes: [-1, 1]}
mf_paciorek:2: {formula: paciorek, box: [0.3, 1], costs: [1, 0.2], x_min: [0.3, 0.707355], extremes: [-1, 1], noise: [0.0125, 0.075]}
