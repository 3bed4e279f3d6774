"""The traffic model and everything else that needs no screen. Internal: use `gsomviewer`."""
