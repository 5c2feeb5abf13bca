"""Bytes to text."""

import codecs
import re
import unicodedata

import charset_normalizer

from popcore.errors import InputError
from popcore.reading.account import Account

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CODE_PAGES = {
    "utf-8": "UTF-8, with some damaged letters",
    "cp1252": "Windows, Western",
    "mac_roman": "Mac, Western",
    "cp1250": "Windows, Central European",
    "cp1251": "Windows, Cyrillic",
    "cp1253": "Windows, Greek",
    "cp850": "DOS, Western",
    "cp932": "Windows, Japanese",
    "gb18030": "Windows, Chinese",
}
_USUAL = set("áàâäãåæçéèêëíîïñóôöõøúùûüßÁÄÅÉÑÖØÜ°²³µ±–—\xa0")


def decode(data: bytes, account: Account) -> str:
    """The text of a file, with plain line feeds."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    head = data[:4000]
    if encoding == "utf-8" and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8" or 0 in head:
            raise InputError("The file is damaged, or is neither text nor a workbook.") from None
        text = _from_code_page(data.removeprefix(codecs.BOM_UTF8), account)
    text = text.rstrip("\x00\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\x00" in text:
        raise InputError("The file is neither text nor a workbook. Save it as CSV or .xlsx.")
    if not text.isascii():
        for invisible in "\ufeff\u200b\u200e\u200f\u2060":
            text = text.replace(invisible, "")
        text = unicodedata.normalize("NFC", text)
    return text


def _from_code_page(data: bytes, account: Account) -> str:
    question = "The file is not UTF-8. Which encoding shows its accents rightly?"
    encoding = account.ask("encoding", question, _CODE_PAGES, _likeliest(data))
    text = data.decode(encoding, errors="replace")
    if "\ufffd" in text:
        account.note("Some letters are not in that encoding, and show as \ufffd.")
    return text


def _likeliest(data: bytes) -> str:
    """A table has too few accents for statistics, so the two Western pages get first refusal."""
    start = re.search(rb"[\x80-\xff]", data)
    offset = max(start.start() - 200, 0) if start else 0
    sample = data[offset : offset + 20_000]

    as_utf8 = sample.decode(errors="replace")
    if len(re.findall(r"[\xa0-\u024f]", as_utf8)) > as_utf8.count("\ufffd"):
        return "utf-8"

    def oddness(encoding: str) -> float:
        text = sample.decode(encoding, errors="replace")
        accented = re.findall(r"[^\x00-\x7f]", text)
        odd = sum(letter not in _USUAL for letter in accented)
        odd += len(re.findall(r"[a-z][À-Þ]|[a-z][–—][a-z]", text))
        odd += sum(map(len, re.findall(r"[À-ÿ]{3,}", text)))
        return odd / max(len(accented), 1)

    western = min(["cp1252", "mac_roman"], key=oddness)
    if oddness(western) < 0.3:
        return western
    best = charset_normalizer.from_bytes(sample, cp_isolation=list(_CODE_PAGES)).best()
    return best.encoding if best and best.encoding in _CODE_PAGES else western
