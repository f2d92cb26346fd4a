"""Table 6.1 and chapter 6 of Hassan (2016), on the MIT-BIH Arrhythmia Database."""

PEOPLE, BEATS, WRONG = 47, 705, 52
ACCURACY = 653 / 705
RATES = {"precision": 0.933, "recall": 0.926, "f_measure": 0.923, "false_positive_rate": 0.002}
TRAINING_SHARE = 0.66
