"""Arteaga Falconi (2013), *ECG Authentication for Mobile Devices*, redrawn."""
