"""The cases, searches and published numbers of the paper that the model comes from.

C. Balzotti, M. Briani and B. Piccoli, "Emissions minimization on road networks via Generic Second
Order Models".
"""
