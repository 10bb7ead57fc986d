"""Pressure relief devices (API RP 581 Part 5, Section 6)."""

from rbi_sim.assets.relief_devices.devices import ReliefDevices

KIND = ReliefDevices
