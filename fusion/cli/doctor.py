from importlib.util import find_spec

import click


@click.command()
def doctor() -> None:
    """Show versions, the data and cache folders, and what can read and score fingerprints."""
    import nbis_wrappers
    from fusion import matchers
    from fusion.files import cache_folder, data_folder
    from fusion.reports import versions

    for package, version in versions().items():
        click.echo(f"{package:<24}{version}")
    data, cache = data_folder(), cache_folder()
    sets = sorted(path.name for path in data.glob("[!.]*") if path.is_dir())
    size = sum(path.stat().st_size for path in cache.rglob("*") if path.is_file())
    click.echo(f"\n{'Data folder':<24}{data} ({', '.join(sets) or 'empty'})")
    click.echo(f"{'Cache folder':<24}{cache} ({size / 1e6:,.0f} MB; safe to delete)")
    click.echo(f"{'Matchers':<24}{', '.join(matchers.names())}")
    wsq = "can be read" if find_spec("_wsq") else "cannot be read without the wsq package"
    click.echo(f"{'WSQ images':<24}{wsq}")
    try:
        click.echo(f"{'NBIS back end':<24}{nbis_wrappers.backend().description}")
    except nbis_wrappers.NbisError as error:
        raise click.ClickException(
            f"No NBIS back end works, so fingerprint images cannot be scored. ECGs and score files "
            f"do not need one. {error}"
        ) from None
