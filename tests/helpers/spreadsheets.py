"""Workbooks for the tests of the readers."""

import io
import subprocess

import openpyxl

from tests.helpers.places import program


def xlsx(*sheets, edit=None):
    """Sheets Plan1, Plan2 and so on. `edit` is given them before they are saved."""
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for number, rows in enumerate(sheets, start=1):
        sheet = book.create_sheet(f"Plan{number}")
        for row in rows:
            sheet.append(row)
    if edit:
        edit(*book.worksheets)
    book.save(stream)
    return stream.getvalue()


def saved_by_libreoffice(folder, kind, files):
    """Each of `files`, by its name without the suffix, as LibreOffice saves it."""
    for name, content in files.items():
        (folder / name).write_bytes(content)
    profile = f"-env:UserInstallation={(folder.parent / 'profile').as_uri()}"
    command = [program("soffice"), profile, "--headless", "--convert-to", kind, "--outdir", kind]
    subprocess.run([*command, *files], cwd=folder, check=True, capture_output=True)
    return {path.stem: path.read_bytes() for path in (folder / kind).iterdir()}
