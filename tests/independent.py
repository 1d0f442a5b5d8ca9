"""A section of ours as concreteproperties models it, in N and mm."""

import warnings


def concrete_properties(section):
    from concreteproperties import material, pre, stress_strain_profile
    from concreteproperties.concrete_section import ConcreteSection
    from sectionproperties.pre.library import rectangular_section

    fc, width, depth = section.fc / 1e6, section.width * 1e3, section.depth * 1e3
    beta = min(0.85, max(0.65, 0.85 - 0.05 * (fc - 28) / 7))
    with warnings.catch_warnings(action="ignore"):
        concrete = material.Concrete(
            "concrete",
            2.4e-6,
            stress_strain_profile.ConcreteLinear(30e3),
            "grey",
            stress_strain_profile.RectangularStressBlock(fc, 0.85, beta, 0.003),
            3,
        )
    yielding = stress_strain_profile.SteelElasticPlastic(section.fy / 1e6, 200e3, 1.0)
    steel = material.SteelBar("steel", 7.85e-6, yielding, "black")
    shape = rectangular_section(depth, width, concrete).shift_section(-width / 2, -depth / 2)
    for y, z, area in section.bars:
        shape = pre.add_bar(shape, area * 1e6, steel, y * 1e3, z * 1e3, n=12)
    return ConcreteSection(shape, moment_centroid=(0, 0))
