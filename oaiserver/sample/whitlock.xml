<?xml version="1.0" encoding="UTF-8"?>
<!-- An invented collection, in EAD 2002. Its people never existed. -->
<ead xmlns="urn:isbn:1-931666-22-9">
  <eadheader>
    <eadid countrycode="CL" mainagencycode="CL-EJ">whitlock</eadid>
    <filedesc><titlestmt><titleproper>Guide to the Edith Whitlock papers (an invented sample)</titleproper></titlestmt></filedesc>
    <profiledesc><langusage><language langcode="eng">English</language></langusage></profiledesc>
  </eadheader>
  <archdesc level="collection">
    <did>
      <unitid>EW</unitid>
      <unittitle>Edith Whitlock papers, <unitdate normal="1895/1938">1895-1938</unitdate></unittitle>
      <origination><persname role="col">Whitlock, Edith, 1868-1951</persname></origination>
      <physdesc><extent>3 boxes</extent></physdesc>
      <langmaterial>In <language langcode="eng">English</language> and <language langcode="spa">Spanish</language>.</langmaterial>
      <repository><corpname>Archivo de Ejemplo</corpname></repository>
      <abstract>An invented sample: the notebooks and letters of a naturalist who studied seabirds.</abstract>
    </did>
    <bioghist><p>Edith Whitlock spent eleven summers counting albatrosses from southern lighthouses, and wrote <title render="italic">Birds of the Far Light</title>.</p></bioghist>
    <scopecontent>
      <p>The notebooks record these seasons:</p>
      <table><tgroup cols="2">
        <thead><row><entry>Season</entry><entry>Nests counted</entry></row></thead>
        <tbody><row><entry>1905-06</entry><entry>412</entry></row><row><entry>1908-09</entry><entry>377</entry></row></tbody>
      </tgroup></table>
    </scopecontent>
    <accessrestrict><p>Open for research.</p></accessrestrict>
    <controlaccess>
      <persname authfilenumber="robles">Robles, Amparo, 1871-1949</persname>
      <subject source="local">Albatrosses--Chile</subject>
      <geogname source="wikidata" authfilenumber="Q298">Chile</geogname>
      <genreform source="local">Field notes</genreform>
    </controlaccess>
    <dsc>
      <c level="series">
        <did><unitid>1</unitid><unittitle>Correspondence</unittitle><unitdate>1895-1938</unitdate></did>
        <c level="item">
          <did><unittitle>A letter of thanks for the shipwreck account</unittitle><unitdate>1907 November 2</unitdate><container type="box">1</container></did>
          <controlaccess><persname authfilenumber="robles" role="rcp">Robles, Amparo, 1871-1949</persname></controlaccess>
        </c>
      </c>
      <c level="series">
        <did><unitid>2</unitid><unittitle>Field notebooks</unittitle><unitdate>1900s-1920s</unitdate></did>
        <c level="file"><did><unittitle>Punta Brumosa</unittitle><unitdate>Nov. 1905 - Feb. 1906</unitdate><container type="box">2</container></did></c>
        <c level="file"><did><unittitle>Loose sketches</unittitle><unitdate>undated</unitdate><container type="box">3</container></did></c>
      </c>
    </dsc>
  </archdesc>
</ead>
