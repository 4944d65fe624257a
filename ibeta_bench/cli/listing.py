"""`ibeta-bench list`."""

import json

import click

from ibeta_bench.experiment.bundled import bundled_configs
from ibeta_bench.suites.catalog import SUITES


@click.command("list")
def list_() -> None:
    """Show the suites, the variants with their parameters, and the bundled configs."""
    from ibeta_bench.experiment.choice import REGISTRIES
    from ibeta_bench.search.variant import parameter_model

    click.echo("Suites")
    for suite in SUITES.values():
        click.echo(f"  {suite.name}  F1-F{suite.functions[-1]}; dimensions {', '.join(map(str, suite.dimensions))}")
    for kind, variants in REGISTRIES.items():
        click.echo(f"\n{kind.upper()} variants ({kind}:)")
        for name, variant in variants.items():
            click.echo(f"  {name} ({variant.label})")
            for parameter, field in parameter_model(variant).model_fields.items():
                setting = f"{parameter}: {json.dumps(field.default).strip(chr(34))}"
                click.echo(f"      {setting:<28}{field.description}")
    click.echo("\nBundled configs")
    for name, path in bundled_configs().items():
        click.echo(f"  {name:<22}{path.read_text(encoding='utf-8').splitlines()[0].lstrip('# ')}")
