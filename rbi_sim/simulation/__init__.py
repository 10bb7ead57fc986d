"""Events change state, and formulas read it: this layer joins a scenario to the formulas."""
