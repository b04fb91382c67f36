# A table: one leg, placed four times, under a plate that carries a pressure and its own weight.
#   ferule solve examples/table.yaml
parameters: {a: 0.5, height: 0.75, load: 2e3}

STRUCTURE:
  - ISOMATERIAL: {matID: 1, name: aluminium, Emod: 7e10, poisson: 0.33, density: 2700}
  - BOX: {geoID: 1, H: 0.04, Width: 0.04, T_side: 0.002, T_top: 0.002, T_bottom: 0.002}
  - PLTHICK: {geoID: 2, T: 0.012}

  - PART:
      name: leg
      records:
        - NODE: {id: 1, xyz: [a, a, 0], ix: 1, iy: 1, iz: 1}
        - NODE: {id: 2, xyz: [a, a, height]}
        - BEAM: {elemID: 1, nodes: [1, 2], material: 1, geoID: 1}
  - INSTANCE: {name: NE, part: leg}
  - INSTANCE: {name: NW, part: leg, axis: [0, 0, 1], angle: 90}
  - INSTANCE: {name: SW, part: leg, axis: [0, 0, 1], angle: 180}
  - INSTANCE: {name: SE, part: leg, axis: [0, 0, 1], angle: 270}

  # The top, with a rigid joint from each corner to its leg.
  - NODE: {id: 1, xyz: [0, 0, height]}
  - NODE: {id: 2, xyz: [a, 0, height]}
  - NODE: {id: 3, xyz: [0, a, height]}
  - NODE: {id: 4, xyz: [-a, 0, height]}
  - NODE: {id: 5, xyz: [0, -a, height]}
  - QUADSHELL: &top {elemID: 1, nodes: [1, 2, 6, 3], material: 1, geoID: 2}
  - QUADSHELL: {<<: *top, elemID: 2, nodes: [1, 3, 7, 4]}
  - QUADSHELL: {<<: *top, elemID: 3, nodes: [1, 4, 8, 5]}
  - QUADSHELL: {<<: *top, elemID: 4, nodes: [1, 5, 9, 2]}
  - ELEMSET: {name: top, elemRanges: [[1, 4]]}

  - NODE: {id: 6, xyz: [a, a, height]}
  - NODE: {id: 7, xyz: [-a, a, height]}
  - NODE: {id: 8, xyz: [-a, -a, height]}
  - NODE: {id: 9, xyz: [a, -a, height]}
  - RIGID: {reference: 6, nodeID: NE.2}
  - RIGID: {reference: 7, nodeID: NW.2}
  - RIGID: {reference: 8, nodeID: SW.2}
  - RIGID: {reference: 9, nodeID: SE.2}

  - LOADCASE: {loadCaseID: 1, name: weight}
  - GRAVITY: {loadCaseID: 1, az: -9.81}
  - LOADCASE: {loadCaseID: 2, name: use}
  - PRESSURE: {loadCaseID: 2, set: top, value: load}
  - LOADCOMB: {loadCombID: 1, name: design, factors: {1: 1.35, 2: 1.5}}
