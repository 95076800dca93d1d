# The devices of devices.h5.
devices:
  - name: line
    family: rlc_ladder
    parameters: {nodes: 2, inductance: [2.0e-9, 3.0e-9]}
    sweep: {from: 20 MHz, to: 4 GHz, samples: 30}
    noise: 1.0e-4
  - name: tank
    family: random
    parameters: {ports: 1, order: 4}
    sweep: {samples: 24}
    response: Z
    feedthrough: known
