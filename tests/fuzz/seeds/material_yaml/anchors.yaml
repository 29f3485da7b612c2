phase:
  A: &a {lattice: cF}
  B: *a
material:
  - constituents:
      - &b {phase: A, v: 1.0, O: [1, 0, 0, 0]}
  - constituents:
      - {<<: [*b], phase: B, V_e: 1}
