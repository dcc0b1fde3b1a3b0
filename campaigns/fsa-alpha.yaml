# FSA's guideline setups with three exponents of the food force: Serani (2016), figure 5.22
name: fsa-alpha
problems: thesis60
budgets: [128, 256, 512, 1024, 2048, 4096]
groups:
  small: {max_dimension: 9}
  large: {min_dimension: 10}
grid:
  algorithm: fsa
  alpha: [0.5, 1, 2]
