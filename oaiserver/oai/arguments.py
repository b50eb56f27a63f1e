"""Checking the arguments of a request (OAI-PMH 3.6 and 4)."""

from __future__ import annotations

import re
from datetime import datetime

# For each verb: what it requires, and what else it allows.
_LIST = (("metadataPrefix",), ("from", "until", "set", "resumptionToken"))
_VERBS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "Identify": ((), ()),
    "ListMetadataFormats": ((), ("identifier",)),
    "ListSets": ((), ("resumptionToken",)),
    "GetRecord": (("identifier", "metadataPrefix"), ()),
    "ListIdentifiers": _LIST,
    "ListRecords": _LIST,
}
_STEP = r"[A-Za-z0-9\-_.!~*'()]+"
_TIME = r"[0-9]{4}-[0-9]{2}-[0-9]{2}(T[0-9]{2}:[0-9]{2}:[0-9]{2}Z)?"
# Each is what the schema allows for the attribute that echoes it.
_FORMS = {"metadataPrefix": _STEP, "set": rf"{_STEP}(:{_STEP})*", "from": _TIME, "until": _TIME}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class OaiError(Exception):
    def __init__(self, code: str, message: str) -> None:
        self.code, self.message = code, _NOT_XML.sub("\ufffd", message)


def checked(pairs: list[tuple[str, str]]) -> dict[str, str]:
    verbs = [value for name, value in pairs if name == "verb"]
    if len(verbs) != 1 or verbs[0] not in _VERBS:
        raise OaiError("badVerb", f"Give exactly one verb, out of {', '.join(_VERBS)}.")
    required, optional = _VERBS[verbs[0]]
    arguments: dict[str, str] = {}
    for name, value in pairs:
        if name not in ("verb", *required, *optional):
            raise OaiError("badArgument", f"{verbs[0]} has no argument named {name[:50]}.")
        if name in arguments:
            raise OaiError("badArgument", f"The argument {name} is repeated.")
        if not value or _NOT_XML.search(value) or not re.fullmatch(_FORMS.get(name, "(?s).*"), value):
            raise OaiError("badArgument", f"The value of {name} is empty or has an illegal form.")
        arguments[name] = value
    if "resumptionToken" in arguments:
        if len(arguments) > 2:
            raise OaiError("badArgument", "resumptionToken must be the only argument beside the verb.")
    elif missing := [name for name in required if name not in arguments]:
        raise OaiError("badArgument", f"{verbs[0]} needs {' and '.join(missing)}.")
    _check_dates([arguments[name] for name in ("from", "until") if name in arguments])
    return arguments


def _check_dates(dates: list[str]) -> None:
    for date in dates:
        try:
            datetime.strptime(date, "%Y-%m-%d" if len(date) == 10 else "%Y-%m-%dT%H:%M:%SZ")
            if date[17:19] > "59":
                raise ValueError
        except ValueError:
            raise OaiError("badArgument", f"There is no such date as {date}.") from None
    if len(dates) == 2 and len(dates[0]) != len(dates[1]):
        raise OaiError("badArgument", "from and until must have the same granularity.")
    if dates != sorted(dates):
        raise OaiError("badArgument", "from is later than until.")


def period(arguments: dict[str, str]) -> tuple[str, str]:
    """``from`` and ``until`` to the second. A day covers all its seconds."""
    since, until = arguments.get("from", ""), arguments.get("until", "")
    return since + "T00:00:00Z" * (len(since) == 10), until + "T23:59:59Z" * (len(until) == 10)
