# One passive model of 25 noisy ladders, over their inductance and capacitance.
# Writes results/parametric.h5 and the report results/parametric.html, which has a slider for each.
name: parametric
generate: families/parametric.yaml
parametric:
  over: [inductance, capacitance]
report: true
