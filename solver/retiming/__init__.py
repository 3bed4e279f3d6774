"""Retiming signals: cycles, greens and offsets that are safe, and allow for random arrivals.

`request` says what may change, and `timings` what a safe plan is. `optimiser` searches under a
steady demand from `demands`, and `retimer` judges what it finds under random ones.
"""
