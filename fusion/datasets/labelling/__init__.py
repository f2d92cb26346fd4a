"""Whose each file in a folder is: by the user's path pattern, or by names that leave no doubt."""

from fusion.datasets.labelling.folder import UnclearNames, label_files
from fusion.datasets.labelling.labels import Label, Subjects, group_by_subject
from fusion.datasets.labelling.pattern import EACH_FILE, PathPattern

__all__ = [
    "EACH_FILE",
    "Label",
    "PathPattern",
    "Subjects",
    "UnclearNames",
    "group_by_subject",
    "label_files",
]
