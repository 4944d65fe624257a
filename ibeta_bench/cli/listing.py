"""`ibeta-bench list`."""

import click

from ibeta_bench.config.bundled import bundled_configs
from ibeta_bench.problems.registry import SUITES
from ibeta_bench.problems.spans import format_functions
from ibeta_bench.problems.suite import MIXED


@click.command("list")
def list_() -> None:
    """Show the suites, the variants with their parameters, and the bundled configs."""
    from ibeta_bench.registry import REGISTRIES, describe_parameters

    click.echo("Suites")
    for suite in SUITES.values():
        where = f"; dimensions {suite.describe_dimensions()}" if suite.dimensions != (MIXED,) else ""
        runs = f"{suite.runs} runs of {suite.describe_budget()}"
        click.echo(f"  {suite.name}  {format_functions(suite.functions, suite)}{where}; {runs}")
    for kind, variants in REGISTRIES.items():
        click.echo(f"\n{kind.upper()} variants ({kind}:)")
        for name, variant in variants.items():
            click.echo(f"  {name} ({variant.label})")
            for parameter in describe_parameters(variant):
                setting = f"{parameter.name}: {parameter.default}"
                click.echo(f"      {setting:<28}{parameter.meaning}")
    click.echo("\nBundled configs")
    width = max(map(len, bundled_configs())) + 2
    for name, path in bundled_configs().items():
        click.echo(f"  {name:<{width}}{path.read_text(encoding='utf-8').splitlines()[0].lstrip('# ')}")
