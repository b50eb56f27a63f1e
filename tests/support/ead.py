"""Building small invented finding aids."""

from xml.sax.saxutils import escape


def c(title, *inside, did="", notes="", **attrs):
    given = "".join(f' {name}="{value}"' for name, value in attrs.items())
    return f"<c{given}><did><unittitle>{escape(title)}</unittitle>{did}</did>{notes}{''.join(inside)}</c>"


def ead(*components, id="f", title="Fonds", did="", notes="", agency="", language="eng", top="", root="", control=""):
    code = f"<agencycode>{agency}</agencycode>" if agency else ""
    dsc = f"<dsc>\n{chr(10).join(components)}\n</dsc>" if components else ""
    return f"""<ead xmlns="http://ead3.archivists.org/schema/" {root}>
<control {control}><recordid>{escape(id)}</recordid>
<filedesc><titlestmt><titleproper>Guide</titleproper></titlestmt></filedesc><maintenancestatus value="new"/>
<maintenanceagency>{code}<agencyname>Archive</agencyname></maintenanceagency>
<languagedeclaration><language langcode="{language}"/><script/></languagedeclaration>
<maintenancehistory><maintenanceevent><eventtype value="created"/><eventdatetime/><agenttype value="human"/><agent/>
</maintenanceevent></maintenancehistory></control>
<archdesc level="fonds" {top}><did><unittitle>{escape(title)}</unittitle>{did}</did>{notes}
{dsc}</archdesc></ead>"""


def note(tag, text):
    return f"<{tag}><p>{text}</p></{tag}>"


def name(text, tag="persname", **attrs):
    given = "".join(f' {key}="{value}"' for key, value in attrs.items())
    return f"<{tag}{given}><part>{escape(text)}</part></{tag}>"


def creator(text, tag="persname", **attrs):
    return f"<origination>{name(text, tag, **attrs)}</origination>"


def terms(*headings):
    return f"<controlaccess>{''.join(headings)}</controlaccess>"


def eac(id, authorised, kind="corporateBody", identity="", description="", relations=""):
    return f"""<eac-cpf xmlns="urn:isbn:1-931666-33-4" xmlns:xlink="http://www.w3.org/1999/xlink">
<control><recordId>{id}</recordId></control><cpfDescription>
<identity>{identity}<entityType>{kind}</entityType><nameEntry><part>{authorised}</part></nameEntry></identity>
<description>{description}</description><relations>{relations}</relations></cpfDescription></eac-cpf>"""
