# Version 0.1.0 wrote the HDF5 files of this folder, which later versions must open:
#   phstudy generate families.yaml --output devices.h5 && phstudy run study.yaml
name: release
inputs: [devices.h5]
bands:
  - {name: full}
  - {name: low, to: 2 GHz, devices: line*1, fit: {order: [1, 2], target_error: 1.0e-5}}
  - {name: empty, from: 1 THz, devices: tank}
output: results.h5
