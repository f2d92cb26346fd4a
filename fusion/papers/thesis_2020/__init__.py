"""Arteaga Falconi (2020), *Towards an Accurate ECG Biometric Authentication System*, redrawn."""
