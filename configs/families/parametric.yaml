# The devices of ../parametric.yaml: a low-pass ladder on a 5 x 5 grid.
seed: 1
devices:
  - name: ladder
    family: rlc_ladder
    parameters:
      nodes: 4
      inductance: [2.0e-9, 2.25e-9, 2.5e-9, 2.75e-9, 3.0e-9]
      capacitance: [0.8e-12, 0.9e-12, 1.0e-12, 1.1e-12, 1.2e-12]
    sweep: {from: 20 MHz, to: 8 GHz, samples: 200}
    noise: 1.0e-3
