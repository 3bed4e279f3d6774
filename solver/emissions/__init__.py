"""Emission models, one to a file.

int_panis.py  the paper's: cars of 2005, at each cell's speed and acceleration
hbefa.py      today's vehicle classes; `stops.py` gives what they emit in a stop
"""

# Arrays have a row for each, in this order. The paper's model gives the first two.
POLLUTANTS = {"nox": "NOx", "co2": "CO₂", "pm": "Particles", "fuel": "Fuel"}
