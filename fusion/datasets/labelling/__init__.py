"""Finding each file's subject: by the user's path pattern, or from unambiguous names."""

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
