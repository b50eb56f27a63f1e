import pytest

from tests.support.archive import dublin_core
from tests.support.ead import ead


@pytest.mark.parametrize(
    ("inside", "text"),
    [
        ("<head>Scope</head><p>One.</p><p>Two.</p>", "One. Two."),
        ("<p>un<emph>split</emph>table<lb/>next</p>", "unsplittable next"),
        ("<p>Has:<list><item>maps</item><item>plans</item></list></p>", "Has: maps; plans"),
        ("<list><defitem><label>A</label><item>first</item></defitem></list>", "A: first"),
        (
            "<chronlist><chronitem><datesingle>1900</datesingle><event>Born</event></chronitem></chronlist>",
            "1900: Born",
        ),
        (
            '<table><tgroup cols="2"><tbody><row><entry>a</entry><entry>b</entry></row></tbody></tgroup></table>',
            "a | b",
        ),
        ("<p>Said:</p><blockquote><p>No.</p></blockquote>", "Said: No."),
        ("<scopecontent><head>Maps</head><p>Many.</p></scopecontent>", "Maps: Many."),
        ("<p>By <persname><part>Paz</part><part>Ana</part></persname>.</p>", "By Paz, Ana."),
        ("<p>In <emph>Spanish\n</emph> , and <emph>Quechua </emph>.</p>", "In Spanish, and Quechua."),
        ("<p>Fact<footnote><p>Source</p></footnote>here</p>", "Fact [Source] here"),
        ("<p>&amp;lt;b&amp;gt; &amp; cafe\u0301</p>", "&lt;b&gt; & café"),
    ],
)
def test_mixed_content_becomes_readable_text(archive, inside, text):
    archive.ingest(ead(notes=f"<scopecontent>{inside}</scopecontent>"))
    assert dublin_core(archive.harvest()["f"].metadata)["description"] == [text]
