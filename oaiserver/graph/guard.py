"""Finding out whether a query uses a keyword, by asking the engine's own grammar.

A scanner can be fooled: ``FILTER(1<2)SERVICE:x#>`` looks like an IRI. Instead every occurrence of the word is
respelled. In a string, IRI, name or comment that changes nothing for the parser; as a keyword it stops parsing.
"""

from __future__ import annotations

import re
import secrets

from pyoxigraph import Store

_ESCAPE = re.compile(r"\\u([0-9A-Fa-f]{4})|\\U(00(?:0[0-9A-Fa-f]|10)[0-9A-Fa-f]{4})")


class Refused(Exception):
    pass


def check(query: str, prefixes: dict[str, str], remote: bool) -> None:
    """Raise ``Refused``, or ``SyntaxError`` at the same position as in ``query``. Never runs ``query`` itself."""
    # A remote store holds other graphs, may fetch those that FROM names, and may expand escapes before it parses.
    keywords = ("service", "from", "graph") if remote else ("service",)
    for text in dict.fromkeys((query, _ESCAPE.sub(_unescaped, query)) if remote else (query,)):
        if not remote and "service" not in text.lower():
            continue
        try:
            Store().query(_respelled(text, keywords), prefixes=prefixes)
        except SyntaxError:
            for keyword in keywords:
                if _stands_as_keyword(text, keyword):
                    raise Refused(
                        f"{keyword.upper()} is not allowed: this endpoint answers from its own graph only."
                    ) from None
            raise


def _unescaped(escape: re.Match[str]) -> str:
    code = int(escape[1] or escape[2], 16)
    return escape[0] if 0xD800 <= code <= 0xDFFF else chr(code)


def _respelled(text: str, keywords: tuple[str, ...]) -> str:
    """The new spelling is one that the query does not hold, so it cannot have been declared as a prefix."""
    for keyword in keywords:
        # The first letter stays, since it may end an escape such as %2f. The others spell no keyword.
        spellings = (keyword[0] + "".join(secrets.choice("jkqwxz") for _ in keyword[1:]) for _ in range(20))
        fresh = next((spelling for spelling in spellings if spelling not in text.lower()), None)
        if fresh is None:
            raise Refused(f"The query could not be checked for {keyword.upper()}.")

        def respell(found: re.Match[str], fresh: str = fresh) -> str:
            return "".join(new.upper() if old.isupper() else new for old, new in zip(found[0], fresh, strict=True))

        text = re.sub(keyword, respell, text, flags=re.IGNORECASE | re.ASCII)
    return text


def _stands_as_keyword(text: str, keyword: str) -> bool:
    """Only chooses the message for a query that is refused either way."""
    bare = re.sub(r'"(?:[^"\\\n]|\\.)*"|\'(?:[^\'\\\n]|\\.)*\'|<[^<>\s()]*>|#.*', " ", text)
    return bool(re.search(rf"(?<![A-Za-z_?$:/-]){keyword}(\s+silent)?(\s|[?$<{{]|:\w*\s*{{)", bare, re.IGNORECASE))
