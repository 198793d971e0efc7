"""The worksheets of a workbook, whichever of the three formats it has."""

import io
import zipfile
from collections.abc import Iterator

from fsi.files.sheets.ods import ods_pages
from fsi.files.sheets.page import Page
from fsi.files.sheets.xls import xls_pages
from fsi.files.sheets.xlsx import xlsx_pages

_ZIP_MARK = b"PK"
_XLS_MARK = b"\xd0\xcf\x11\xe0"
_MAX_UNPACKED_MB = 512


def is_workbook(content: bytes) -> bool:
    """Whether a file starts as a workbook does. Its name may end in anything."""
    return content.startswith((_ZIP_MARK, _XLS_MARK))


def workbook_pages(content: bytes) -> Iterator[Page]:
    """Each worksheet in turn. A damaged workbook raises whatever its library does."""
    if content.startswith(_XLS_MARK):
        yield from xls_pages(content)
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(item.file_size for item in archive.infolist()) > _MAX_UNPACKED_MB * 2**20:
            raise ValueError(f"it unpacks to more than the limit of {_MAX_UNPACKED_MB} MB")
        pages = ods_pages if "content.xml" in archive.namelist() else xlsx_pages
        yield from pages(content, archive)
