"""The results that Tantawi, Revett, Tolba and Salem (2012) print, with rates as fractions."""

# Table 3: the mean and the standard deviation of the error in ms, and the CSE's tolerance.
WAVE_ERRORS = {
    "P_onset": (8, 12.37, 10.2),
    "P": (3.13, 11.34, None),
    "P_offset": (11, 13.1, 12.7),
    "QRS_onset": (6.8, 6.47, 6.5),
    "QRS_offset": (-3.5, 5.77, 11.6),
    "T": (8.9, 11.89, None),
    "T_offset": (-4.5, 14.48, 30.6),
}

# Tables 4 to 6, by network, normalisation, training beats and their choice: the subjects and the
# beats that were recognised. Table 6 prints its first 5/6 as 100%.
STABILITY = {
    ("softmax", True, 100, "successive"): {"same_day": (10, 0.948), "other_days": (5, 0.87)},
    ("softmax", False, 100, "successive"): {"same_day": (10, 0.965), "other_days": (6, 0.794)},
    ("rbf", True, 100, "successive"): {"same_day": (10, 0.978), "other_days": (5, 0.82)},
    ("rbf", False, 100, "successive"): {"same_day": (10, 0.987), "other_days": (6, 0.863)},
}
FEWER_BEATS = {
    ("softmax", True, 10, "successive"): {"same_day": (10, 0.958), "other_days": (5, 0.883)},
    ("rbf", False, 40, "random"): {"same_day": (10, 0.984), "other_days": (6, 0.933)},
    ("rbf", True, 80, "random"): {"same_day": (10, 0.983), "other_days": (5, 0.922)},
}
SUBJECTS = {"same_day": 10, "other_days": 6}

# Table 7 and section 4.4, by network and probes: both thresholds, FRR, FAR and EER.
TWO_THRESHOLDS = {
    ("softmax", "same_record"): (0.5, 0.8, "1/13", "17/102", 0.137),
    ("rbf", "same_record"): (0.5, 0.9, "0/13", "6/102", 0.049),
    ("rbf", "other_records"): (0.4, 0.9, "1/13", "10/102", 0.098),
}

# Tables 8 and 9, by the threshold on a beat: the strangers whom the RBF network accepted.
STRANGERS = {
    "PTB_2": {0.5: (3, 38), 0.4: (4, 38)},
    "MIT-BIH": {0.5: (0, 24), 0.4: (0, 24)},
    "Fantasia": {0.5: (3, 40), 0.4: (6, 40)},
}

# Section 4.5 with Tables 10 and 11, by the enrolled database: its size, FRR and accepted strangers.
TRANSFER = {
    "PTB_2": (38, 0.025, {"PTB_1": (1, 13), "MIT-BIH": (3, 24), "Fantasia": (4, 40)}),
    "Fantasia": (40, 0.10, {"PTB_2": (5, 38), "MIT-BIH": (2, 24), "PTB_1": (0, 13)}),
}
