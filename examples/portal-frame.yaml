# A portal frame in OpenBeam's format: clamped on the left, on a sloping roller on the right.
#   ferule solve examples/portal-frame.yaml --set slope=0
parameters:
  span: 6          # m
  height: span / 2
  slope: 15        # degrees
  snow: 2.5e3      # N/m
  wind: 4e3        # N

beam_sections:
  - {name: HEA200, E: 2.1e11, A: 53.8e-4, Iz: 3692e-8}

nodes:
  - {id: 0, coords: [0, 0], label: A}
  - {id: 1, coords: [0, height]}
  - {id: 2, coords: [span, height]}
  - {id: 3, coords: [span, 0], label: B, rot_z: slope}

elements:
  - {type: BEAM2D_RR, nodes: [0, 1], section: HEA200}
  - {type: BEAM2D_RR, nodes: [1, 2], section: HEA200}
  - {type: BEAM2D_RR, nodes: [2, 3], section: HEA200}

constraints:
  - {node: 0, dof: DXDYRZ}
  - {node: 3, dof: DY}

node_loads:
  - {node: 1, dof: DX, value: wind}

element_loads:
  - {element: 1, type: DISTRIB_UNIFORM, q: snow, DX: 0, DY: -1}
