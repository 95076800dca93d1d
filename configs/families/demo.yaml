# The devices of ../demo.yaml. A list is a grid, and a distribution is drawn from `draws` times.
seed: 1
devices:
  - name: ladder
    family: rlc_ladder
    parameters:
      nodes: {uniform: [4, 6]}
    draws: 12
    sweep: &sweep {from: 20 MHz, to: 6 GHz, samples: 300}
    noise: &noise {log_uniform: [1.0e-4, 1.0e-2]}

  - name: lines
    family: coupled_lines
    parameters:
      length: [0.02, 0.04]
    draws: 4
    sweep: *sweep
    noise: *noise

  - name: resonator
    family: random
    parameters:
      ports: {uniform: [1, 3]}
      order: [16, 28]
    draws: 8
    sweep: *sweep
    noise: *noise
