"""Text files that are not Unicode, and so may be in any country's code page."""

import re
from dataclasses import dataclass, replace

from fsi.files.source import SourceFile

_OTHERS = {
    "cp850": "DOS",
    "mac_roman": "Macintosh",
    "cp932": "Japanese",
    "gbk": "Chinese",
    "cp949": "Korean",
    "cp950": "traditional Chinese",
    "cp1253": "Greek",
}
_UNIT_SIGNS = re.compile(r"(?<![^\W\d_])(?:[µμ](?:m|g|Pa)|°[CF]|℃)(?![^\W\d_])|\d°")
_UNUSUAL_IN_THE_WEST = re.compile(rb"[\x80-\xff]{3}|[\x80-\x90\xa1-\xaf\xe6\xf8]")
_HEAD_BYTES = 20_000  # enough for the titles and the header
_REMEDY = "Save it as 'CSV UTF-8', or as a workbook."


@dataclass(frozen=True)
class Decoded:
    """The text of a file, and what the user should know about its encoding."""

    text: str
    warning: str | None = None
    hint: str = ""
    """A sentence for any message about a header that is not understood."""


def decode(file: SourceFile) -> Decoded:
    """Read a file as Unicode or Western European text, unless its units only make sense in another code page."""
    head = file.content[:_HEAD_BYTES].rpartition(b"\n")[0] or file.content[:_HEAD_BYTES]
    if b"\0" in head or "\ufffd" not in head.decode(errors="replace"):
        return Decoded(file.text())
    signs = {page: len(_UNIT_SIGNS.findall(head.decode(page, "replace"))) for page in ["cp1252", *_OTHERS]}
    page = max(signs, key=signs.__getitem__)
    if page == "cp1252" and not _UNUSUAL_IN_THE_WEST.search(head):
        return Decoded(file.text())
    if page == "cp1252":
        hint = f" The file is not in UTF-8, and was read in the Western European code page. {_REMEDY}"
        return Decoded(file.text(), hint=hint)
    as_unicode = replace(file, content=file.content.decode(page, "replace").encode())
    cause = f"is not in UTF-8, and is read in the {_OTHERS[page]} code page ({page}), in which its units make sense"
    return Decoded(as_unicode.text(), f"the file {cause}. {_REMEDY}")
