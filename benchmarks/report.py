"""Printing each figure beside its target."""


def report(
    what: str, value: float, unit: str, *, least: float | None = None, most: float | None = None
) -> None:
    line = f"  {what:<62}{value:>10,.{2 if value < 10 else 1}f} {unit:<6}"
    if least is not None:
        line += f"target ≥ {least:g}: {'met' if value >= least else 'MISSED'}"
    if most is not None:
        line += f"target ≤ {most:g}: {'met' if value <= most else 'MISSED'}"
    print(line.rstrip(), flush=True)
