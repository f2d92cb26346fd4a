"""The public data sets, by the name of their folder.

>>> PUBLIC_SETS["qtdb"].trait
'ecg'
>>> PUBLIC_SETS["fvc2002-db2-b"].address("https://example.org/sets")
'https://example.org/sets/fvc2002/Downloads/DB2_B.zip'
"""

from dataclasses import dataclass
from typing import ClassVar

from fusion.errors import unknown_name


@dataclass(frozen=True, kw_only=True)
class PublicSet:
    """What a set is, whom to credit, and where it is published."""

    trait: ClassVar[str]
    name: str
    title: str
    terms: str
    citations: tuple[str, ...]
    site: str
    path: str
    megabytes: int  # on disk, roughly

    def address(self, mirror: str | None = None) -> str:
        """A mirror takes the place of the publisher's site, and keeps the path below it."""
        return f"{(mirror or self.site).rstrip('/')}/{self.path}"


@dataclass(frozen=True, kw_only=True)
class RecordSet(PublicSet):
    """A PhysioNet database: a folder of WFDB records, with their list and their hashes."""

    trait: ClassVar[str] = "ecg"
    records: int
    extra_suffixes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class ImageSet(PublicSet):
    """A zip file of TIFF images.

    ``digest`` is what ``LC_ALL=C sha256sum *.tif | sha256sum`` prints in the set's folder.
    """

    trait: ClassVar[str] = "fingerprint"
    images: int
    image_size: tuple[int, int]
    ppi: int = 500
    digest: str | None = None


@dataclass(frozen=True, kw_only=True)
class ManualSet(PublicSet):
    """ECG files that have to be downloaded in a browser. ``example`` is the path of one."""

    trait: ClassVar[str] = "ecg"
    example: str


_PHYSIONET = (
    "Goldberger et al. 2000, PhysioBank, PhysioToolkit, and PhysioNet: components of a new "
    "research resource for complex physiologic signals"
)
_NO_LICENCE = "Free to download, with no licence to redistribute."

# By year: the citation, then the width, height and resolution of DB1 to DB4.
_FVC = {
    2000: (
        "Maio et al. 2002, FVC2000: fingerprint verification competition",
        [(300, 300, 500), (256, 364, 500), (448, 478, 500), (240, 320, 500)],
    ),
    2002: (
        "Maio et al. 2002, FVC2002: second fingerprint verification competition",
        [(388, 374, 500), (296, 560, 569), (300, 300, 500), (288, 384, 500)],
    ),
    2004: (
        "Maio et al. 2004, FVC2004: third fingerprint verification competition",
        [(640, 480, 500), (328, 364, 512), (300, 480, 512), (288, 384, 500)],
    ),
}
_DIGESTS = {
    "uareu": "35213a48441ff7612b5eadc3af8290985cf50777f0aa69e16ab832bd960fe3ce",
    "fvc2002-db1-b": "4127e484a99b90ba2def64aad7315dffa88d42ba1a2412f64412b2f8674c7dd9",
}


def _physionet(
    name: str, title: str, *citations: str, records: int, megabytes: int, extra: str | None = None
) -> RecordSet:
    return RecordSet(
        name=name,
        title=f"{title}, {records} records",
        terms="Open Data Commons Attribution License 1.0: use and share it, with credit.",
        citations=(*citations, _PHYSIONET),
        site="https://physionet.org/files",
        path=f"{name}/1.0.0/",
        megabytes=megabytes,
        records=records,
        extra_suffixes=(extra,) if extra else (),
    )


def _neurotechnology(
    name: str, scanner: str, archive: str, *, fingers: int, size: tuple[int, int], megabytes: int
) -> ImageSet:
    return ImageSet(
        name=name,
        title=f"Neurotechnology {scanner} sample, {fingers} fingers",
        terms=_NO_LICENCE,
        citations=(f"Neurotechnology, {scanner} sample fingerprint database",),
        site="https://www.neurotechnology.com/download",
        path=archive,
        megabytes=megabytes,
        images=8 * fingers,
        image_size=size,
        digest=_DIGESTS.get(name),
    )


def _fvc(year: int, database: int) -> ImageSet:
    citation, sensors = _FVC[year]
    width, height, ppi = sensors[database - 1]
    name = f"fvc{year}-db{database}-b"
    return ImageSet(
        name=name,
        title=f"FVC{year} DB{database} set B, 10 {'synthetic ' if database == 4 else ''}fingers",
        terms=_NO_LICENCE,
        citations=(citation,),
        site="http://bias.csr.unibo.it",
        path=f"fvc{year}/Downloads/DB{database}_B.zip",
        megabytes=round(80 * width * height / 1e6),
        images=80,
        image_size=(width, height),
        ppi=ppi,
        digest=_DIGESTS.get(name),
    )


_SETS: list[RecordSet | ImageSet | ManualSet] = [
    _physionet(
        "qtdb",
        "QT Database",
        "Laguna et al. 1997, A database for evaluation of algorithms for measurement of QT and "
        "other waveform intervals in the ECG",
        records=105,
        megabytes=70,
        extra=".q1c",
    ),
    _physionet(
        "ecgiddb",
        "ECG-ID Database",
        "Lugovaya 2005, Biometric human identification based on electrocardiogram",
        records=310,
        megabytes=13,
        extra=".atr",
    ),
    _physionet(
        "mitdb",
        "MIT-BIH Arrhythmia Database",
        "Moody and Mark 2001, The impact of the MIT-BIH Arrhythmia Database",
        records=48,
        megabytes=95,
        extra=".atr",
    ),
    _physionet(
        "ptbdb",
        "PTB Diagnostic ECG Database",
        "Bousseljot et al. 1995, Nutzung der EKG-Signaldatenbank CARDIODAT der PTB über das "
        "Internet",
        records=549,
        megabytes=1800,
        extra=".xyz",
    ),
    _physionet(
        "edb",
        "European ST-T Database",
        "Taddei et al. 1992, The European ST-T Database: standard for evaluating systems for the "
        "analysis of ST-T changes in ambulatory electrocardiography",
        records=90,
        megabytes=490,
    ),
    _physionet("nsrdb", "MIT-BIH Normal Sinus Rhythm Database", records=18, megabytes=600),
    _physionet(
        "fantasia",
        "Fantasia Database",
        "Iyengar et al. 1996, Age-related alterations in the fractal scaling of cardiac interbeat "
        "interval dynamics",
        records=40,
        megabytes=300,
    ),
    ManualSet(
        name="heartprint",
        title="Heartprint, finger ECGs of 199 people in up to four sessions (by hand)",
        terms="Free to download. Check the licence on its page before you share it.",
        citations=("Islam et al. 2022, Heartprint, Data 7(10):141",),
        site="https://figshare.com/articles/dataset",
        path="Heartprint_A_Multisession_ECG_Dataset_for_Biometric_Recognition/20105354",
        megabytes=60,
        example="Session-1/001/20120509_0457_02_ECG.txt",
    ),
    _neurotechnology(
        "uareu", "U.are.U", "UareU_sample_DB.zip", fingers=65, size=(326, 357), megabytes=60
    ),
    _neurotechnology(
        "crossmatch",
        "Cross Match",
        "CrossMatch_Sample_DB.zip",
        fingers=51,
        size=(504, 480),
        megabytes=100,
    ),
    *(_fvc(year, database) for year in _FVC for database in (1, 2, 3, 4)),
]
PUBLIC_SETS = {entry.name: entry for entry in _SETS}


def public_set(name: str) -> RecordSet | ImageSet | ManualSet:
    """Look a set up by its name, in any letter case."""
    if name.lower() not in PUBLIC_SETS:
        raise unknown_name("public set", name, PUBLIC_SETS)
    return PUBLIC_SETS[name.lower()]
