"""Coverage along streets: shortest paths per mode, from the AED to the patient (section 6.2)."""

from aedmodel.coverage.streets.reach import MAX_OFFSET, Streets

__all__ = ["MAX_OFFSET", "Streets"]
