"""Turns the bytes of a text file into text."""

import codecs
import re

from kofn.core.faults import show
from kofn.formats.notices import Notice, Remedy, refusal

# UTF-32 comes first because its little-endian mark begins like that of UTF-16.
_BY_MARK = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Python also has codecs that are not character sets, such as punycode and unicode_escape.
_CHARACTER_SET = re.compile(r"ascii|utf-(8|16|32)|cp\d|iso8859|mac-|koi8|gb|big5|euc|shift_jis")
# The two bytes of each everyday character: Hangul, the first level of Chinese characters, and kana.
# Korean comes first, as all its syllables are everyday Chinese characters too, but not the reverse.
_EVERYDAY = {
    "cp949": rb"[\xa1-\xa3\xa5\xa7\xb0-\xc8][\xa1-\xfe]",
    "gb18030": rb"[\xa1-\xa3\xa6\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x98].",
    "cp950": rb"[\xa1-\xc6].",
}
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", *_EVERYDAY]
_USUAL_FINALS = (0, 1, 4, 8, 16, 17, 21)
_SAMPLE_BYTES = 20_000


def decode(content: bytes, encoding: str | None) -> tuple[str, str, list[Notice]]:
    """Return the text, the name of its encoding, and a notice if that is not the one expected."""
    notices = []
    marked = next((name for mark, name in _BY_MARK.items() if content.startswith(mark)), None)
    asked = encoding and _known_name(encoding)
    if marked and asked and not asked.startswith(marked):
        notices.append(Notice(f"the file says that it is {marked}, so it was not read as {asked}"))
    name = marked or asked or _unmarked_unicode(content)
    guessed, name = name is None, name or _likeliest_code_page(content)
    try:
        text = content.decode(name, "replace" if guessed else "strict")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        naming = Remedy("encoding", None, "if you know its code page")
        raise refusal(f"row {line} is not valid {name} text; save it as UTF-8", naming) from None
    if "\0" in text.rstrip("\0"):
        line = text.count("\n", 0, text.index("\0")) + 1
        raise refusal(f"row {line} holds a zero byte, which text does not; save as CSV or xlsx")
    if guessed and (word := re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)):
        remedy = Remedy("encoding", None, f"if {show(word[0])} looks wrong")
        notices.append(Notice(f"the file is not Unicode and was read as {name}", [remedy]))
    # A table that was copied from a terminal may have kept its colours.
    return re.sub(r"\x1b\[[\d;]*m", "", text).lstrip("\ufeff").rstrip("\0\x1a"), name, notices


def _known_name(encoding: str) -> str:
    try:
        name = codecs.lookup(encoding).name
    except (LookupError, ValueError):
        name = ""
    if not _CHARACTER_SET.match(name):
        remedy = "use a name such as 'utf-8', 'cp1252' or 'shift_jis'"
        raise refusal(f"{show(encoding)} is not known; {remedy}", at=("encoding",))
    return name


def _unmarked_unicode(content: bytes) -> str | None:
    start = content[:_SAMPLE_BYTES].rstrip(b"\0")
    zeros_first, zeros_second = start[0::2].count(0), start[1::2].count(0)
    if abs(zeros_first - zeros_second) > len(start) / 8:
        return "utf-16-be" if zeros_first > zeros_second else "utf-16-le"
    # A code page makes few valid UTF-8 sequences, so a file with many is UTF-8, even if damaged.
    text = content.decode(errors="ignore")
    invalid_bytes = len(content) - len(text.encode())
    return "utf-8" if 4 * invalid_bytes <= len(text.encode()) - len(text) else None


def _likeliest_code_page(content: bytes) -> str:
    """Detectors are poor on a few accented letters, so they are asked only about whole words."""
    sample = content[:_SAMPLE_BYTES]
    in_words = _fills_most(rb"[\x80-\xff]{3,}", sample)
    # In Big5 and Shift JIS, the second byte of a character may be a plain letter.
    in_pairs = in_words or _fills_most(rb"(?:[\x81-\xfe][\x40-\x7e\x80-\xfe]){2,}", sample)
    fitting = [name for name in _EVERYDAY if in_pairs and _everyday_share(sample, name) >= 0.9]
    if fitting or not in_words:
        return fitting[0] if fitting else "cp1252"
    import charset_normalizer

    best = charset_normalizer.from_bytes(content, cp_isolation=_OTHER_SCRIPTS).best()
    return best.encoding if best else "cp1252"


def _fills_most(pattern: bytes, sample: bytes) -> bool:
    """Return whether most of the bytes that are not ASCII stand in such runs."""
    inside = b"".join(re.findall(pattern, sample))
    return 2 * sum(byte > 127 for byte in inside) > sum(byte > 127 for byte in sample)


def _everyday_share(sample: bytes, code_page: str) -> float:
    """A few names are too little for a detector to tell the East Asian code pages apart."""
    try:
        text = codecs.getincrementaldecoder(code_page)().decode(sample)
    except UnicodeDecodeError:
        return 0
    characters = [one for one in text if not one.isascii()]
    everyday = re.compile(_EVERYDAY[code_page], re.DOTALL)
    # Korean nouns end their syllables in a few of the 27 final consonants, or in none.
    finals = {one: (ord(one) - ord("가")) % 28 for one in characters if "가" <= one <= "힣"}
    usual = (one for one in characters if finals.get(one, 0) in _USUAL_FINALS)
    pairs = (one.encode(code_page, "replace") for one in usual)
    return sum(bool(everyday.fullmatch(pair)) for pair in pairs) / max(1, len(characters))
