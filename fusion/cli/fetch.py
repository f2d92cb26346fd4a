from pathlib import Path

import click

from fusion.files import data_folder


@click.command()
@click.argument("names", metavar="[NAME]...", nargs=-1)
@click.option(
    "--to",
    metavar="DIR",
    help="The folder of data sets. By default FUSION_DATA, or else the platform's data folder.",
)
@click.option("--mirror", metavar="URL", help="Download from here instead of from the publisher.")
def fetch(names: tuple[str, ...], to: str | None, mirror: str | None) -> None:
    """Download public data sets, or list them.

    A set appears as DIR/NAME once it is whole and verified. Run the command again to resume
    after a break, or to verify a set that is already there. No file of yours is replaced.
    """
    from fusion.datasets import ImageSet, ManualSet, public_set

    folder = Path(to or data_folder()).expanduser().absolute()
    if not names:
        _list_sets(folder)
        return

    from fusion.datasets.downloads import fetch_set, find_manual_set

    # A set that has to be fetched by hand goes last, so that it holds up no download.
    for entry in sorted(map(public_set, names), key=lambda entry: isinstance(entry, ManualSet)):
        click.echo(f"{entry.name}: {entry.title}, about {entry.megabytes:,} MB")
        click.echo(f"  Terms: {entry.terms}")
        for citation in entry.citations:
            click.echo(f"  Cite:  {citation}.")
        if isinstance(entry, ManualSet):
            found = find_manual_set(entry, folder)
            click.echo(
                f"{entry.name} is already in {folder / found.name}, with {len(found.subjects):,} "
                f"people in sessions {', '.join(found.sessions)}. No hashes are published for it."
            )
            continue
        state = "now" if fetch_set(entry, folder, mirror=mirror) else "already"
        unhashed = isinstance(entry, ImageSet) and entry.digest is None
        means = "the count and size of its images" if unhashed else "SHA-256"
        click.echo(f"{entry.name} is {state} in {folder / entry.name}, verified by {means}.")


def _list_sets(folder: Path) -> None:
    from fusion.datasets import PUBLIC_SETS

    click.echo(f"  {'name':<15}{'trait':<12}{'MB':>5}  content")
    for name, entry in PUBLIC_SETS.items():
        mark = "*" if (folder / name).is_dir() else " "
        click.echo(f"{mark} {name:<15}{entry.trait:<12}{entry.megabytes:>5}  {entry.title}")
    click.echo(f"\n* has a folder in {folder}\nDownload or verify a set with: fusion fetch NAME")
