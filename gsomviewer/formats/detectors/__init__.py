"""Reading tables of detector data, which have a row for each station and interval."""

from gsomviewer.formats.detectors.detector_table import (
    MAX_BYTES,
    DetectorTable,
    import_detectors,
    looks_like_detector_data,
    read_detector_table,
)

__all__ = [
    "MAX_BYTES",
    "DetectorTable",
    "import_detectors",
    "looks_like_detector_data",
    "read_detector_table",
]
