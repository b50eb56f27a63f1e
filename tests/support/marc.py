"""Building small invented MARC records."""

import pymarc


def record(number, title, *fields, level="d"):
    made = pymarc.Record(leader=f"00000np{level}aa2200000 i 4500")
    if number:
        made.add_field(pymarc.Field("001", data=number))
    for text in (f"245 00 $a {title}", *fields):
        subfields = [pymarc.Subfield(part[0], part[2:].strip()) for part in text.split("$")[1:]]
        made.add_field(pymarc.Field(text[:3], pymarc.Indicators(*text[4:6].replace("_", " ")), subfields))
    return made.as_marc()
