"""The words of a finding aid, found without any of the product's code."""

import re
import unicodedata

# Markup that may fall inside a word.
_WITHIN_WORDS = {"emph"}


def words_of(text):
    return set(re.findall(r"\w+", unicodedata.normalize("NFC", text).replace("\xad", "").replace("\u200b", "")))


def public_text(element, leaving=()):
    name = element.tag.rpartition("}")[2] if isinstance(element.tag, str) else None
    if name is None:
        return ""
    if element.get("audience") == "internal" or name in leaving:
        return " "
    gap = "" if name in _WITHIN_WORDS else " "
    return (
        gap
        + (element.text or "")
        + "".join(public_text(child, leaving) + (child.tail or "") for child in element)
        + gap
    )
