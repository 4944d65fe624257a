"""Sources for the tests of `import`."""

import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import scipy.io

import ibeta_bench

CURVES = np.arange(13.0, -1, -1)[:, None] + [4.25, 6.5, 5.125]
FINALS = CURVES[-1].tolist()


def imported(cli, source, *flags):
    cli("import", source, "--into", "new", *flags)
    return ibeta_bench.load("new").runs.groupby(["algorithm", "dimension", "function"])["fev"].agg(list).to_dict()


def refusal(cli, source, *flags):
    message = cli("import", source, "--into", "new", *flags, status=2).stderr
    assert not Path("new").exists()
    return message


def as_text(matrix):
    np.savetxt(content := io.BytesIO(), matrix, "%.10g")
    return content.getvalue()


def as_workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(content := io.BytesIO())
    return content.getvalue()


def as_matlab(compress=True, **variables):
    scipy.io.savemat(content := io.BytesIO(), variables, do_compression=compress)
    return content.getvalue()


def as_zip(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def folder_of(files):
    for name, content in files.items():
        Path("source", name).parent.mkdir(parents=True, exist_ok=True)
        Path("source", name).write_bytes(content if isinstance(content, bytes) else as_text(content))
    return "source"
