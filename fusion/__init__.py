"""A workbench for fusing biometric matchers.

>>> import fusion
>>> fusion.eer(genuine=[2, 4], impostor=[1, 3])
0.25
"""

import lazy_loader

__version__ = "0.2.0"

# The public names are those of __init__.pyi. Each is imported when it is first used.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
