"""The reduced sizes of the figures. Other cases run as they are shipped."""

from .runs import Settings

REDUCED: dict[str, Settings] = {
    "euler_double_mach": {"mesh.elements": [240, 60]},
    "euler_double_mach_refined": {"mesh.elements": [12, 3]},
    "euler_forward_step": {"mesh.elements": [15, 5], "refinement.levels": 2},
    "euler_isentropic_vortex": {"mesh.elements": 32},
    "euler_jet_mach_2000": {"mesh.elements": 60},
    # One octant: the walls are planes of symmetry.
    "euler_sedov_3d": {"mesh.lower": [0, 0, 0], "mesh.elements": 14},
    "euler_sedov_3d_refined": {
        "mesh.lower": [0, 0, 0],
        "mesh.elements": 3,
        "refinement.levels": 2,
        "define.core": 0.1,
    },
    "mhd_alfven_wave": {"mesh.elements": 16},
    "mhd_blast_3d": {"mesh.elements": 12},
    "mhd_orszag_tang": {"mesh.elements": 128, "scheme.degree": 3},
    "mhd_rotor": {"mesh.elements": 64},
    "mhd_rotor_refined": {"mesh.elements": 8},
    "multi_ion_khi": {"mesh.elements": [20, 40]},
    "multi_ion_manufactured": {"mesh.elements": 8},
    "reactive_shock_diffraction": {"mesh.elements": 50},
    "ssw_roll_wave_2d": {"mesh.elements": [39, 15]},
    "ten_moment_stiff_2d": {"mesh.elements": 50},
    "two_phase_bubble_collapse": {"mesh.elements": [40, 20]},
}


def reduced(case: str, settings: Settings | None = None) -> Settings:
    return {**REDUCED.get(case, {}), **(settings or {})}


def variable_advection_study(degree: int, points: str) -> Settings:
    """The paper steps with RK22 at every degree, at a tenth of its limit for Gauss points."""
    cfl = {1: 0.333, 2: 0.170, 3: 0.103}[degree]
    return {
        "scheme.degree": degree,
        "scheme.points": points,
        "scheme.cfl": cfl,
        "scheme.cfl_safety": 0.1,
    }
