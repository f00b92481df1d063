"""Growth rates of a layered, compressible gas between two walls, by shooting."""

import numpy as np


def displacement_at_top(rate, k, walls, state, gravity, gamma):
    """For a mode exp(rate t + i k x) that vanishes on the lower wall; `rate` is an array.

    `state(y)` gives rho, v1 and p. The unknowns are the vertical displacement, and the change of
    the pressure at a fixed height.
    """

    def slopes(y, unknowns):
        rho, v, p = state(y)
        rho_slope = (state(y + 1e-6)[0] - state(y - 1e-6)[0]) / 2e-6
        lift, pressure = unknowns
        inertia = rho * (rate + 1j * k * v) ** 2
        expansion = (rho * gravity * lift - pressure) / (gamma * p)
        buoyancy = gravity * (rho * expansion + rho_slope * lift)
        return np.array([expansion - k**2 * pressure / inertia, buoyancy - inertia * lift])

    heights, h = np.linspace(*walls, 1001, retstep=True)
    u = np.array([0 * rate, 1 + 0 * rate], complex)
    for y in heights[:-1]:
        a = slopes(y, u)
        b = slopes(y + h / 2, u + h / 2 * a)
        c = slopes(y + h / 2, u + h / 2 * b)
        u = u + h / 6 * (a + 2 * b + 2 * c + slopes(y + h, u + h * c))
    return u[0]


def growth_rate(k, walls, state, *, between, gravity=0, gamma=1.4):
    """Of the fastest mode that does not travel."""
    rates = np.linspace(*between, 400)
    misses = displacement_at_top(rates, k, walls, state, gravity, gamma).real
    i = np.flatnonzero(misses[:-1] * misses[1:] < 0)[-1]
    return rates[i] + (rates[i + 1] - rates[i]) * misses[i] / (misses[i] - misses[i + 1])
