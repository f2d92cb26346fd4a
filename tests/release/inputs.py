"""The made-up data behind the stored reports. It is generated, so that it need not be kept."""

import numpy as np
import wfdb
from PIL import Image

from fusion.datasets.synthetic_ecg import synthetic_ecg
from fusion.datasets.synthetic_prints import synthetic_print

PEOPLE = 5


def write_data(folder):
    """Fill a data folder with the sets "hearts" and "prints"."""
    hearts, prints = folder / "hearts", folder / "prints"
    hearts.mkdir(parents=True)
    prints.mkdir()
    for person in range(PEOPLE):
        signal = synthetic_ecg(seed=2, subject=person, seconds=30).millivolts
        wfdb.wrsamp(
            f"p{person}",
            fs=250,
            units=["mV"],
            sig_name=["I"],
            d_signal=np.round(signal * 200).astype(int)[:, None],
            fmt=["16"],
            adc_gain=[200],
            baseline=[0],
            write_dir=str(hearts),
        )
        for scan in range(3):
            pixels = synthetic_print(seed=2, subject=person, impression=scan).pixels
            Image.fromarray(pixels).save(prints / f"f{person}_{scan}.tif", dpi=(500, 500))
