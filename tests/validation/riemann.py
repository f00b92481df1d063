"""The exact solution of the Riemann problem for an ideal gas. States are (rho, v, p)."""

import numpy as np


def velocity_jump(p, state, gamma):
    """The fall in velocity across a left-facing wave that takes a state to the pressure p."""
    rho0, _, p0 = state
    if p > p0:
        return (p - p0) / np.sqrt(rho0 * ((gamma + 1) * p + (gamma - 1) * p0) / 2)
    sound_speed = np.sqrt(gamma * p0 / rho0)
    return 2 * sound_speed / (gamma - 1) * ((p / p0) ** ((gamma - 1) / (2 * gamma)) - 1)


def star_state(left, right, gamma):
    """The pressure and the velocity at the contact, by bisection of the pressure's logarithm."""
    low, high = 1e-100, 1e100
    for _ in range(100):
        p = np.sqrt(low * high)
        from_left = left[1] - velocity_jump(p, left, gamma)
        from_right = right[1] + velocity_jump(p, right, gamma)
        low, high = (p, high) if from_left > from_right else (low, p)
    return p, (from_left + from_right) / 2


def density_left_of_contact(ray, state, p, gamma):
    rho0, v0, p0 = state
    if p > p0:
        mass_flux = (p - p0) / velocity_jump(p, state, gamma)
        shocked = 1 / (1 / rho0 - (p - p0) / mass_flux**2)
        return np.where(ray < v0 - mass_flux / rho0, rho0, shocked)
    in_fan = (2 + (gamma - 1) * (v0 - ray) / np.sqrt(gamma * p0 / rho0)) / (gamma + 1)
    sound_ratio = np.clip(in_fan, (p / p0) ** ((gamma - 1) / (2 * gamma)), 1)
    return rho0 * sound_ratio ** (2 / (gamma - 1))


def density(ray, left, right, gamma=1.4):
    """The density at x/t = ray."""
    p, v = star_state(left, right, gamma)
    mirrored = (right[0], -right[1], right[2])
    return np.where(
        ray < v,
        density_left_of_contact(ray, left, p, gamma),
        density_left_of_contact(-ray, mirrored, p, gamma),
    )
