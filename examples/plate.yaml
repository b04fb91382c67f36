# A quarter of a wide plate with a hole, pulled along x: a MED mesh with a job on its groups.
# At the top of the hole the stress is three times the pull (Kirsch).
#   ferule solve examples/plate.yaml --rmed
parameters: {pull: 1e6, thickness: 0.01}

STRUCTURE:
  - MESH: {file: plate.med}
  - ISOMATERIAL: {matID: 1, Emod: 2.1e11, poisson: 0.3}
  - PLTHICK: {geoID: 1, T: thickness}
  - PROPERTY: {set: plate, family: plane_stress, material: 1, geoID: 1}
  - SUPPORT: {set: left, ix: 1}
  - SUPPORT: {set: bottom, iy: 1}
  - PRESSURE: {loadCaseID: 1, set: right, value: -pull}
