# The four examples of Benner, Goyal and Van Dooren, "Identification of Port-Hamiltonian Systems from Frequency
# Response Data" (arXiv:1911.00080), by the paper's own method. Writes results/paper.h5 and results/paper.html.
name: paper
generate: families/paper.yaml
fit:
  method: exact
  rank_tolerance: 1.0e-8
report: true
