# The devices of ../demo.yaml. A list is a grid, and a distribution is drawn from `draws` times.
seed: 1
devices:
  - name: ladder
    family: rlc_ladder
    parameters:
      nodes: [4, 7]
      inductance: {normal: [2.5e-9, 2.0e-10]}
    draws: 6
    sweep: &sweep {from: 20 MHz, to: 6 GHz, samples: 300}
    noise: &noise {log_uniform: [1.0e-4, 1.0e-2]}

  - name: lines
    family: coupled_lines
    parameters:
      length: {uniform: [0.02, 0.06]}
    draws: 10
    sweep: *sweep
    noise: *noise

  - name: resonator
    family: random
    parameters:
      ports: {uniform: [1, 3]}
      order: {uniform: [8, 30]}
    draws: 14
    sweep: *sweep
    noise: *noise
