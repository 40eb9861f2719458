"""What the models share: units, parameter fields, kinetics and solvers."""
