"""The cells of an xlsx, xls, ods or CSV file. The kind is told from the content, not the name.

Each kind's reader is imported when it is needed, as the bundled data are all CSV.
"""

import io
import re
import zipfile

from calibrate.errors import InputError
from calibrate.inputs import limits
from calibrate.inputs.files import check_size, decode
from calibrate.inputs.sheets.cells import Book, Sheet
from calibrate.inputs.sheets.delimited import Score, read_delimited
from calibrate.phrases import Phrase

_PACKED, _OLD = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"  # how xlsx and ods start, and xls


def read_sheets(
    name: str,
    content: bytes,
    score: Score,
    most_rows: int = limits.ROWS,
    most_unpacked: int = limits.UNPACKED_BYTES,
) -> list[Sheet]:
    """The sheets that are not empty. `score` tells which delimiter a CSV file uses."""
    check_size(name, content, limits.FILE_BYTES)
    book = Book(name, most_rows)
    try:
        if content.startswith(_PACKED):
            _read_packed(book, content, most_unpacked)
        elif content.startswith(_OLD):
            _read_old(book, content)
        else:
            _read_text(book, content, score)
    except (InputError, ImportError):
        raise
    except Exception as error:  # a damaged file can make the parsers raise almost anything
        raise InputError(
            Phrase(
                "{file}: the file is damaged or is no spreadsheet ({cause}).",
                file=name,
                cause=str(error),
            )
        ) from None
    return [sheet for sheet in book.sheets if sheet.rows]


def read_workbook(name: str, content: bytes) -> list[Sheet] | None:
    """The sheets of a file of measurements, or None if it is text."""
    if not content.startswith((_PACKED, _OLD)):
        return None
    return read_sheets(name, content, len, limits.FREE_ROWS, limits.FREE_UNPACKED_BYTES)


def _read_packed(book: Book, content: bytes, most_unpacked: int) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > most_unpacked:
            raise InputError(
                Phrase(
                    "{file}: unpacked, the file is larger than the limit of {limit} MB.",
                    file=book.name,
                    limit=most_unpacked / 1e6,
                )
            )
        parts = archive.namelist()
        if "META-INF/manifest.xml" in parts:
            if b"encryption-data" in archive.read("META-INF/manifest.xml"):
                raise _locked(book)
        elif "xl/workbook.bin" in parts or "Index/Document.iwa" in parts:  # xlsb, and Numbers
            raise _other_kind(book)
        if "content.xml" in parts:
            from calibrate.inputs.sheets.ods import read_ods

            read_ods(book, archive.read("content.xml"))
        else:
            from calibrate.inputs.sheets.xlsx import read_xlsx

            read_xlsx(book, archive, content)


def _read_old(book: Book, content: bytes) -> None:
    """An xlsx file with a password is kept in the container of the old format."""
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise _locked(book)
    try:
        from calibrate.inputs.sheets.xls import read_xls

        read_xls(book, content)
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            Phrase(
                "{file}: this old .xls file cannot be read ({cause}). Save it as .xlsx, with no "
                "password.",
                file=book.name,
                cause=str(error),
            )
        ) from None


def _read_text(book: Book, content: bytes, score: Score) -> None:
    text = decode(book.name, content)
    if not re.match(r"\s*<(\?xml|!doctype|html|table)", text, re.IGNORECASE):
        read_delimited(book, text, score)
    elif "<office:spreadsheet" in text:
        from calibrate.inputs.sheets.ods import read_ods

        read_ods(book, content)
    else:
        raise _other_kind(book)


def _locked(book: Book) -> InputError:
    return InputError(
        Phrase("{file}: the file has a password. Save it as .xlsx without one.", file=book.name)
    )


def _other_kind(book: Book) -> InputError:
    return InputError(
        Phrase("{file}: this kind of file is not read. Save it as .xlsx.", file=book.name)
    )
