"""What every algorithm works through: the space, the gate and the evaluator."""
