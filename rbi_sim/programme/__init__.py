"""Running a plan from quarter to quarter: issue it, record results, defer work, and audit it.

Each function that writes is in a module of its own, and makes one entry in the logbook.
"""
