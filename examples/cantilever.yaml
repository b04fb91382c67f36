# A steel pipe, clamped at one end and loaded at the other. Its tip sinks by P L^3 / (3 E I).
#   ferule solve examples/cantilever.yaml --set L=6
title: Pipe cantilever
parameters:
  L: 4            # length, m
  D: 0.2          # outer diameter, m
  wall: D / 20
  P: 500 * 9.81   # tip load, N

STRUCTURE:
  - NODE: {id: 1, xyz: [0, 0, 0], ix: 1, iy: 1, iz: 1, irx: 1, iry: 1, irz: 1}
  - NODE: {id: 2, xyz: [L/2, 0, 0]}
  - NODE: {id: 3, xyz: [L, 0, 0]}

  - BEAM: &pipe {elemID: 1, nodes: [1, 2], material: 1, geoID: 1}
  - BEAM: {<<: *pipe, elemID: 2, nodes: [2, 3]}

  - ISOMATERIAL: {matID: 1, type: elastic, Emod: 2.1e11, poisson: 0.3, density: 7850}
  - PIPE: {geoID: 1, D_o: D, T: wall}

  - NODELOAD: {loadCaseID: 1, nodeID: 3, fz: -P}
