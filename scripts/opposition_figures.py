"""Draw the bar charts of docs/opposition.md from the published runs. checks/reversal.py draws the diversity."""

from io import BytesIO
from pathlib import Path

from PIL import Image

import ibeta_bench
from ibeta_bench.report import opposition
from ibeta_bench.report.rendering import rendered

ROOT = Path(__file__).parent.parent
STUDIES = {"hosts": "hosts_cec17_d30", "budgets": "budgets_cec17_d30"}
MOST_PIXELS = (1000, 1000)


if __name__ == "__main__":
    for stem, name in STUDIES.items():
        plot = opposition.figure(ibeta_bench.load(ROOT / "results/paper" / name))
        picture = Image.open(BytesIO(rendered(plot.draw, "png")))
        picture.thumbnail(MOST_PIXELS)
        picture.save(ROOT / "docs" / f"{stem}.png")
