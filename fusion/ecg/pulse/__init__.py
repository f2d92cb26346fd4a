"""The pulse-domain features of Safie (2012). docs/safie-2012.md describes them."""

from fusion.ecg.pulse.averaging import REGIONS, Waveform, average_beat, cut_waveform
from fusion.ecg.pulse.distances import DISTANCES, distances, whitener_of
from fusion.ecg.pulse.features import ADAPTIVE, PulseCoder, check_count
from fusion.ecg.pulse.landmarks import boundaries_of
from fusion.ecg.pulse.pin import pin_settings

__all__ = [
    "ADAPTIVE",
    "DISTANCES",
    "REGIONS",
    "PulseCoder",
    "Waveform",
    "average_beat",
    "boundaries_of",
    "check_count",
    "cut_waveform",
    "distances",
    "pin_settings",
    "whitener_of",
]
