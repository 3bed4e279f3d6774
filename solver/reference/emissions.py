"""What a vehicle emits, in g/s, at v m/s and a m/s² (the paper's section 4).

The rates are those of Int Panis, Broekx and Liu (2006), Table 2, which (4.1) cites.
"""

RateCoefficients = tuple[float, float, float, float, float, float]

NOX: dict[str, RateCoefficients] = {
    "petrol": (6.19e-4, 8.00e-5, -4.03e-6, -4.13e-4, 3.80e-4, 1.77e-4),
    "petrol, braking": (2.17e-4, 0, 0, 0, 0, 0),
    "diesel": (2.41e-3, -4.11e-4, 6.73e-5, -3.07e-3, 2.14e-3, 1.50e-3),
    "diesel, braking": (1.68e-3, -6.62e-5, 9.00e-6, 2.50e-4, 2.91e-4, 1.20e-4),
}
CO2: dict[str, RateCoefficients] = {
    "petrol": (5.53e-1, 1.61e-1, -2.89e-3, 2.66e-1, 5.11e-1, 1.83e-1),
    "diesel": (3.24e-1, 8.59e-2, 4.96e-3, -5.86e-2, 4.48e-1, 2.30e-1),
}


def emission(table: dict[str, RateCoefficients], v: float, a: float, diesel_share: float) -> float:
    """The mean rate of petrol and diesel cars."""

    def rate(fuel: str) -> float:
        f = table.get(f"{fuel}, braking", table[fuel]) if a < -0.5 else table[fuel]
        return max(0, f[0] + f[1] * v + f[2] * v**2 + f[3] * a + f[4] * a**2 + f[5] * v * a)

    return (1 - diesel_share) * rate("petrol") + diesel_share * rate("diesel")
