# The devices of ../paper.yaml: exact samples of the impedance, with its value at infinity known.
devices:
  - {name: analytic, family: paper_analytic, feedthrough: known} # section 7.1
  - {name: rlc5, family: paper_rlc5, feedthrough: known} # 7.2
  - {name: rlc200_wide, family: paper_ladder, feedthrough: known} # 7.3
  - name: rlc200_narrow # 7.4
    family: paper_ladder
    sweep: {from: 5 rad/s, to: 15 rad/s}
    feedthrough: known
