"""Text for a stream that cannot carry every sign, such as a console or a pipe on Windows."""

import re
import unicodedata
from typing import TextIO

_PLAIN = str.maketrans(
    {"×": "x", "≈": "~", "±": "+/-", "…": "...", "≤": "<=", "≥": ">=", "→": "->", "∞": "inf"}
    | dict.fromkeys("−–─", "-")
    | dict.fromkeys("“”", '"')
    | {"′": "'", "λ": "lambda"}
)


def for_stream(text: str, stream: TextIO) -> str:
    """Return the text with what the stream lacks spelled out, or else as a question mark."""
    encoding = stream.encoding or "utf-8"
    if encoding.lower().startswith("utf"):
        return text

    def spelled(found: re.Match[str]) -> str:
        sign = found[0]
        if sign.encode(encoding, "ignore"):
            return sign
        if greek := re.fullmatch(r"GREEK \w+ LETTER (\w+)", unicodedata.name(sign, "")):
            return greek[1].lower()
        # Without its accent, or as a plain digit.
        plain = unicodedata.normalize("NFKD", sign).translate(_PLAIN)
        return plain.encode(encoding, "ignore").decode(encoding) or "?"

    with_powers = re.sub(r"(?<=\d)(?=[⁻⁰¹²³⁴-⁹])", "^", text)
    return re.sub(r"[^\x00-\x7f]", spelled, with_powers.translate(_PLAIN))
