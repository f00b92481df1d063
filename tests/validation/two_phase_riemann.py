"""The exact solution of a Riemann problem of the Baer-Nunziato equations.

It follows Schwendeman, Wahle and Kapila (2006), for a slip that is slower than sound in phase 2.
"""

from dataclasses import dataclass

import numpy as np

from riemann import density_left_of_contact, velocity_jump


@dataclass
class Side:
    """One phase on one side, as an ideal gas with the pressure p + p_inf."""

    sign: int
    gamma: float
    p_inf: float
    alpha: float
    rho: float
    v: float
    p: float

    def velocity(self, p):
        """Behind the wave that takes this side to the pressure p."""
        state = (self.rho, self.v, self.p + self.p_inf)
        return self.v + self.sign * velocity_jump(p + self.p_inf, state, self.gamma)

    def density(self, p, ray=None):
        """At x/t = ray, or else behind that wave."""
        state = (self.rho, -self.sign * self.v, self.p + self.p_inf)
        inwards = np.inf if ray is None else -self.sign * ray
        return density_left_of_contact(inwards, state, p + self.p_inf, self.gamma)


def root(residual, start):
    """Newton's method on the logarithms of positive unknowns."""
    z = np.log(start)
    for _ in range(100):
        r = residual(np.exp(z))
        slopes = [(residual(np.exp(z + 1e-7 * unit)) - r) / 1e-7 for unit in np.eye(len(z))]
        step = np.linalg.solve(np.transpose(slopes), r)
        z -= step / max(1, 2 * abs(step).max())
        if abs(step).max() < 1e-11:
            return np.exp(z)
    raise ArithmeticError("the jump conditions have no root near the start")


def two_materials(left, right):
    """The pressure and the velocity at the contact of two pure materials."""
    floor = min(left.p_inf, right.p_inf)
    start = [(left.p + right.p) / 2 + floor]
    (p,) = root(
        lambda q: np.array([left.velocity(q[0] - floor) - right.velocity(q[0] - floor)]), start
    )
    return p - floor, left.velocity(p - floor)


class Solution:
    """The sides are those of phase 1, left and right, and then those of phase 2."""

    def __init__(self, sides):
        self.sides = sides
        p_inf = np.array([side.p_inf for side in sides])
        apart = np.repeat([two_materials(*sides[:2])[0], two_materials(*sides[2:])[0]], 2)
        self.p = root(lambda q: self.jumps(q - p_inf), apart + p_inf) - p_inf

    def at_contact(self, p):
        """The contact's speed, and the slip and the density of phase 2 on its two sides."""
        speed = self.sides[0].velocity(p[0])
        slip = np.array([self.sides[k].velocity(p[k]) - speed for k in (2, 3)])
        k = 2 if slip[0] > 0 else 3
        gas = self.sides[k]
        rho = gas.density(p[k]) * ((p[2:] + gas.p_inf) / (p[k] + gas.p_inf)) ** (1 / gas.gamma)
        return speed, slip, rho

    def jumps(self, p):
        speed, slip, rho = self.at_contact(p)
        gas = self.sides[2]
        alpha = np.array([side.alpha for side in self.sides])
        mass = alpha[2:] * rho * slip
        momentum = alpha[:2] * p[:2] + alpha[2:] * p[2:] + mass * slip
        enthalpy = gas.gamma / (gas.gamma - 1) * (p[2:] + gas.p_inf) / rho + slip**2 / 2
        velocity = [speed, self.sides[1].velocity(p[1])]
        return np.diff([velocity, mass, momentum, enthalpy]).ravel()

    def fields(self, ray):
        speed, slip, rho = self.at_contact(self.p)
        outer = [side.density(p, ray) for side, p in zip(self.sides, self.p, strict=True)]
        ahead, passed = ray > speed, slip[0] > 0
        behind_gas = ray < speed + slip[int(passed)]
        return {
            "alpha_1": np.where(ahead, self.sides[1].alpha, self.sides[0].alpha),
            "rho_1": np.where(ahead, outer[1], outer[0]),
            "rho_2": np.where(
                ahead == behind_gas, rho[int(passed)], np.where(ahead, outer[3], outer[2])
            ),
        }
