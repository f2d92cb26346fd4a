"""What the names of the built-in matchers imply.

The matchers' classes and the score table both read these, and neither may import the other. So a
column called ``ecg_svm`` is evaluated in the same way with and without its study file.
"""

#: The score at and above which a method says yes, for the methods that decide on their own.
OWN_THRESHOLDS = {
    "ecg_svm": 0.0,
    "ecg_svm_thesis": 0.0,
    "ecg_threshold": 0.0,
    "ecg_softmax": 0.5,
    "ecg_rbf_network": 0.5,
}
#: The methods that are trained on everyone who is enrolled.
CLOSED_SET = {"ecg_wpd_forest", "ecg_softmax", "ecg_rbf_network"}
#: How long a probe takes to capture, for the traits that do not take one second.
CAPTURE_SECONDS = {"ecg": 4.0}


def trait_of(matcher: str) -> str:
    """The trait that a matcher's name starts with, or else the name itself."""
    prefix = matcher.lower().partition("_")[0]
    return prefix if prefix in CAPTURE_SECONDS else matcher
