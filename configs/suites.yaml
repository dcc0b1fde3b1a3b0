# Named sets of problems.
serani2016:
  source: "Serani et al. (2016), tables 4 and 5"
  problems: [
    "levy5:2", "levy5:5", "levy5:10", "levy5:20", "levy10:2", "levy10:5", "levy10:10", "levy10:20",
    "levy15:2", "levy15:5", "levy15:10", "levy15:20", "ackley:2", "ackley:10", "ackley:30", "ackley:50",
    "alpine:2", "alpine:5", "alpine:10", "alpine:20", "beale:2", "booth:2", "bukin6:2", "colville:4",
    "cosine_mixture:2", "cosine_mixture:4", "dixon_price:2", "dixon_price:5", "dixon_price:10",
    "dixon_price:25", "dixon_price:50", "easom:2", "exponential:2", "exponential:4", "freudenstein_roth:2",
    "goldstein_price:2", "griewank:2", "griewank:5", "griewank:10", "griewank:20", "hartman3:3",
    "hartman6:6", "matyas:2", "multi_modal:2", "multi_modal:5", "multi_modal:10", "multi_modal:20",
    "powell:8", "powell:16", "powell:24", "quartic:2", "rosenbrock:2", "rosenbrock:10", "rosenbrock:25",
    "rosenbrock:50", "schaffer2:2", "schaffer6:2", "shubert_penalty1:2", "shubert_penalty2:2", "shekel5:4",
    "shekel7:4", "shekel10:4", "six_hump_camel:2", "sphere:2", "styblinski_tang:2", "styblinski_tang:4",
    "test_tube_holder:2", "three_hump_camel:2", "treccani:2", "tripod:2", "vincent:5", "vincent:15",
    "vincent:30", "xin_she_yang2:5", "xin_she_yang2:10", "xin_she_yang2:25", "xin_she_yang2:50",
    "xin_she_yang4:5", "xin_she_yang4:10", "xin_she_yang4:25", "xin_she_yang4:50", "mishra11:10",
    "mishra11:25", "mishra11:50", "pathological:10", "pathological:25", "pathological:50", "paviani:10",
    "rastrigin:10", "rastrigin:30", "rastrigin:50", "schwefel:10", "schwefel:25", "schwefel:50",
    "trigonometric2:10", "trigonometric2:25", "trigonometric2:50", "zakharov:10", "zakharov:25",
    "zakharov:50"
  ]
thesis60:
  source: "Serani (2016), table 4.1: the problems of the DPSO and FSA studies"
  problems: [
    "levy5:2", "levy5:5", "levy5:10", "levy5:20", "levy10:2", "levy10:5", "levy10:10", "levy10:20",
    "levy15:2", "levy15:5", "levy15:10", "levy15:20", "ackley:2", "alpine:2", "alpine:5", "alpine:10",
    "alpine:20", "beale:2", "booth:2", "bukin6:2", "colville:4", "cosine_mixture:2", "cosine_mixture:4",
    "dixon_price:2", "dixon_price:5", "dixon_price:10", "dixon_price:20", "easom:2", "exponential:2",
    "exponential:4", "freudenstein_roth:2", "goldstein_price:2", "griewank:2", "griewank:5", "griewank:10",
    "griewank:20", "hartman3:3", "hartman6:6", "matyas:2", "multi_modal:2", "multi_modal:5",
    "multi_modal:10", "multi_modal:20", "quartic:2", "rosenbrock:2", "schaffer2:2", "schaffer6:2",
    "shubert_penalty1:2", "shubert_penalty2:2", "shekel5:4", "shekel7:4", "shekel10:4", "six_hump_camel:2",
    "sphere:2", "styblinski_tang:2", "styblinski_tang:4", "test_tube_holder:2", "three_hump_camel:2",
    "treccani:2", "tripod:2"
  ]
thesis73:
  source: "Serani (2016), table 4.1: all problems"
  problems: [
    "levy5:2", "levy5:5", "levy5:10", "levy5:20", "levy10:2", "levy10:5", "levy10:10", "levy10:20",
    "levy15:2", "levy15:5", "levy15:10", "levy15:20", "ackley:2", "ackley:10", "ackley:30", "ackley:50",
    "alpine:2", "alpine:5", "alpine:10", "alpine:20", "beale:2", "booth:2", "bukin6:2", "colville:4",
    "cosine_mixture:2", "cosine_mixture:4", "dixon_price:2", "dixon_price:5", "dixon_price:10",
    "dixon_price:20", "dixon_price:25", "dixon_price:50", "easom:2", "exponential:2", "exponential:4",
    "freudenstein_roth:2", "goldstein_price:2", "griewank:2", "griewank:5", "griewank:10", "griewank:20",
    "hartman3:3", "hartman6:6", "matyas:2", "multi_modal:2", "multi_modal:5", "multi_modal:10",
    "multi_modal:20", "powell:8", "powell:16", "powell:24", "quartic:2", "rosenbrock:2", "schaffer2:2",
    "schaffer6:2", "shubert_penalty1:2", "shubert_penalty2:2", "shekel5:4", "shekel7:4", "shekel10:4",
    "six_hump_camel:2", "sphere:2", "styblinski_tang:2", "styblinski_tang:4", "test_tube_holder:2",
    "three_hump_camel:2", "treccani:2", "tripod:2", "rastrigin:10", "rastrigin:30", "rastrigin:50",
    "schwefel:10", "schwefel:20"
  ]
thesis72:
  source: "Serani (2016), section 4.1.3: the problems of the DIRMIN study"
  within: thesis73
  without: ["dixon_price:20"]
avt331:
  source: "Mainini et al. (2022): multi-fidelity"
  problems: [
    "mf_forrester:1", "mf_forrester_jump:1", "mf_rosenbrock:2", "mf_rosenbrock:5", "mf_rosenbrock:10",
    "mf_rastrigin:2", "mf_rastrigin:5", "mf_rastrigin:10", "mf_heterogeneous:1", "mf_heterogeneous:2",
    "mf_heterogeneous:3", "mf_springs:2", "mf_springs:4", "mf_paciorek:2"]
pellegrini2017:
  source: "Pellegrini et al. (2017), table 3: multi-objective; wfg3bis and mop_vicente are substitutes"
  problems: [
    "ex005:2", "kursawe:3", "fonseca:2", "cl1:4", "deb41:2", "deb512a:2", "deb512b:2", "deb512c:2",
    "deb513:2", "deb521a:2", "deb521b:2", "jin1:2", "jin2:2", "jin3:2", "jin4:2", "dtlz1:7", "dtlz1n2:2",
    "dtlz2n2:2", "dtlz3n2:2", "dtlz4n2:2", "dtlz5n2:2", "dtlz6n2:2", "oka1:2", "oka2:3", "bk1:2", "far1:2",
    "i1:8", "i2:8", "i3:8", "i4:8", "i5:8", "ikk1:2", "im1:2", "le1:2", "lrs1:2", "mhhm2:2", "mlf2:2",
    "mop2:4", "mop3:2", "mop4:3", "mop5:2", "mop6:2", "mop7:2", "sk2:4", "sp1:2", "ssfyy1:2", "tkly1:4",
    "vfm1:2", "vu1:2", "vu2:2", "wfg2:8", "wfg3:8", "wfg3bis:8", "wfg4:8", "wfg5:8", "wfg6:8", "wfg7:8",
    "wfg8:8", "wfg9:8", "lovison1:2", "lovison2:2", "lovison3:2", "lovison4:2", "lovison5:3", "lovison6:3",
    "mop_vicente:2"]
campana2010:
  source: "Campana et al. (2010), equations 12 to 14: multi-objective"
  problems: ["survey_convex:30", "survey_concave:30", "survey_broken:30"]
# auto was developed on the two 'development' suites, and is judged on the two 'validation' ones.
development:
  source: "sbdo: rotated and stretched copies of the built-in functions"
  problems: [
    "sphere:10:rotated", "sphere:2:stretched", "sphere:5:stretched", "sphere:10:stretched", "sphere:20:stretched",
    "rosenbrock:2:rotated", "rosenbrock:5:rotated", "rosenbrock:10:rotated", "powell:4:stretched", "powell:8:rotated",
    "powell:12:stretched", "ackley:2:rotated", "ackley:5:stretched", "ackley:10:rotated", "rastrigin:2:rotated",
    "rastrigin:5:rotated", "rastrigin:10:rotated", "levy10:2:rotated", "levy10:5:rotated", "levy10:10:rotated",
    "multi_modal:5:rotated", "mishra11:5:stretched", "beale:2:rotated", "bukin6:2:rotated", "shekel7:4:rotated",
    "hartman3:3:rotated", "cosine_mixture:4:rotated", "schaffer6:2:rotated"
  ]
validation:
  source: "sbdo: the same, of other functions"
  problems: [
    "zakharov:2:stretched", "zakharov:5:rotated", "zakharov:10:stretched", "zakharov:20:rotated",
    "dixon_price:2:stretched", "dixon_price:5:stretched", "dixon_price:10:rotated", "dixon_price:20:rotated",
    "griewank:2:rotated", "griewank:5:rotated", "griewank:10:stretched", "griewank:20:rotated", "alpine:2:rotated",
    "alpine:5:stretched", "alpine:10:rotated", "levy15:2:rotated", "levy15:5:stretched", "levy15:10:rotated",
    "trigonometric2:5:rotated", "trigonometric2:10:stretched", "styblinski_tang:4:rotated", "colville:4:rotated",
    "hartman6:6:rotated", "goldstein_price:2:rotated", "freudenstein_roth:2:rotated", "booth:2:stretched",
    "exponential:4:rotated", "tripod:2:rotated"
  ]
engineering-development:
  source: "Design problems with constraints, in their natural units"
  problems: [
    "spring:3", "speed_reducer:7", "three_bar_truss:2", "stepped_cantilever:10", "i_beam:4", "gas_compressor:4",
    "dispatch:3", "reactor_network:6"
  ]
engineering-validation:
  source: "The same, with other problems"
  problems: [
    "pressure_vessel:4", "welded_beam:4", "two_bar_truss:2", "ten_bar_truss:10", "cantilever:5", "tubular_column:2",
    "bulkhead:4", "sellar:5"
  ]
