# 36 noisy devices in three bands. Writes results/demo.h5 and the report results/demo.html.
name: demo
generate: families/demo.yaml
bands:
  - {name: full}
  - {name: low, to: 2 GHz}
  - {name: high, from: 3 GHz}
report: true
