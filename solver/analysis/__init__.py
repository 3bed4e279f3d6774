"""What the standard diagrams show, worked out from runs and frames."""
