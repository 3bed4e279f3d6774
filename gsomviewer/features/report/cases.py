"""A report's cases are the evaluations of its scenario and of any baseline."""

from solver.analysis.evaluation import Evaluation

Case = Evaluation
