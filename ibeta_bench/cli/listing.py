"""`ibeta-bench list`."""

import click

from ibeta_bench.config.bundled import bundled_configs
from ibeta_bench.problems.registry import SUITES


@click.command("list")
def list_() -> None:
    """Show the suites, the variants with their parameters, and the bundled configs."""
    from ibeta_bench.registry import REGISTRIES, describe_parameters

    click.echo("Suites")
    for suite in SUITES.values():
        budget = ", ".join(f"{budget:,} at {each}-D" for each, budget in suite.budgets.items()) or "10,000 x D"
        dimensions = ", ".join(map(str, suite.dimensions))
        click.echo(f"  {suite.name}  F1-F{suite.functions[-1]}; dimensions {dimensions}; {suite.runs} runs of {budget}")
    for kind, variants in REGISTRIES.items():
        click.echo(f"\n{kind.upper()} variants ({kind}:)")
        for name, variant in variants.items():
            click.echo(f"  {name} ({variant.label})")
            for parameter in describe_parameters(variant):
                setting = f"{parameter.name}: {parameter.default}"
                click.echo(f"      {setting:<28}{parameter.meaning}")
    click.echo("\nBundled configs")
    for name, path in bundled_configs().items():
        click.echo(f"  {name:<26}{path.read_text(encoding='utf-8').splitlines()[0].lstrip('# ')}")
