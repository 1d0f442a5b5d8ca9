"""Three storeys on four fibre columns, which crack and yield. Units: N, m, kg, s."""

import openseespy.opensees as ops

CORNERS = [(-4.0, -3.0), (4.0, -3.0), (4.0, 3.0), (-4.0, 3.0)]
STOREYS, HEIGHT, MASS = 3, 3.5, 45e3
FC, FY, E = 30e6, 420e6, 25.7e9
HALF, BAR, INSET = 0.175, 284e-6, 0.115  # half a column's side, a bar's area, its distance from the middle

ops.wipe()
ops.model("basic", "-ndm", 3, "-ndf", 6)
ops.uniaxialMaterial("Concrete01", 1, -FC, -2 * FC / E, -0.85 * FC, -0.01)
ops.uniaxialMaterial("Steel01", 2, FY, 200e9, 0.01)
ops.section("Fiber", 1, "-GJ", 5e6)
ops.patch("rect", 1, 8, 8, -HALF, -HALF, HALF, HALF)
for z, bars in ((-INSET, 3), (0.0, 2), (INSET, 3)):
    ops.layer("straight", 2, bars, BAR, -INSET, z, INSET, z)
ops.beamIntegration("Lobatto", 1, 1, 4)
ops.geomTransf("Linear", 1, 0, 1, 0)
ops.geomTransf("Linear", 2, 0, 0, 1)

for floor in range(STOREYS + 1):
    for corner, (x, y) in enumerate(CORNERS, 1):
        ops.node(10 * floor + corner, x, y, HEIGHT * floor)
ops.fixZ(0.0, 1, 1, 1, 1, 1, 1)

loaded = []
for floor in range(1, STOREYS + 1):
    joints = [10 * floor + corner for corner in (1, 2, 3, 4)]
    ops.node(10 * floor, 0.0, 0.0, HEIGHT * floor)
    ops.fix(10 * floor, 0, 0, 1, 1, 1, 0)
    ops.mass(10 * floor, MASS, MASS, 0, 0, 0, MASS * (8**2 + 6**2) / 12)
    ops.rigidDiaphragm(3, 10 * floor, *joints)
    for joint, following in zip(joints, joints[1:] + joints[:1], strict=True):
        ops.element("forceBeamColumn", joint, joint - 10, joint, 1, 1)
        ops.element("elasticBeamColumn", 100 + joint, joint, following, 0.18, E, E / 2.4, 7e-4, 2.7e-3, 7e-4, 2)
        loaded.append(joint)

# The weight goes straight to the joints, so that gravity alone cracks nothing.
ops.timeSeries("Constant", 1)
for pattern, weight in ((1, MASS * 9.81), (2, 2000.0 * 8 * 6)):
    ops.pattern("Plain", pattern, 1)
    for joint in loaded:
        ops.load(joint, 0, 0, -weight / 4, 0, 0, 0)
