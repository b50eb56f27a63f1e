<?xml version="1.0" encoding="UTF-8"?>
<!-- An invented fonds. Its people, bodies and lighthouse never existed. -->
<ead xmlns="http://ead3.archivists.org/schema/">
  <control>
    <recordid>faro</recordid>
    <filedesc><titlestmt><titleproper>Inventario del Faro de Punta Brumosa (ejemplo inventado)</titleproper></titlestmt></filedesc>
    <maintenancestatus value="new"/>
    <maintenanceagency countrycode="CL"><agencycode>CL-EJ</agencycode><agencyname>Archivo de Ejemplo</agencyname></maintenanceagency>
    <languagedeclaration><language langcode="spa">español</language><script scriptcode="Latn">latino</script></languagedeclaration>
    <maintenancehistory>
      <maintenanceevent><eventtype value="created"/><eventdatetime>2026</eventdatetime><agenttype value="machine"/><agent>oaiserver</agent></maintenanceevent>
    </maintenancehistory>
  </control>
  <archdesc level="fonds" relatedencoding="MARC21">
    <did>
      <unitid>FPB</unitid>
      <unittitle>Fondo Faro de Punta Brumosa</unittitle>
      <unitdate>1888-1962</unitdate>
      <unitdate unitdatetype="bulk">1900-1930</unitdate>
      <origination label="Productor"><corpname identifier="faro-brumosa"><part>Faro de Punta Brumosa</part></corpname></origination>
      <physdescstructured physdescstructuredtype="carrier" coverage="whole"><quantity>12</quantity><unittype>cajas</unittype></physdescstructured>
      <langmaterial><language langcode="spa">español</language><language langcode="eng">inglés</language></langmaterial>
      <repository><corpname><part>Archivo de Ejemplo</part></corpname><address><addressline>Calle Inventada 1, Puerto Sereno</addressline></address></repository>
      <abstract>Ejemplo inventado: libros de guardia, cartas y planos de un faro austral.</abstract>
    </did>
    <bioghist>
      <head>Cronología</head>
      <chronlist>
        <chronitem><datesingle>1888</datesingle><event>Se enciende la primera lámpara.</event></chronitem>
        <chronitem><datesingle>1907</datesingle><event>Naufraga la goleta <emph render="italic">Alondra</emph>.</event></chronitem>
        <chronitem><datesingle>1962</datesingle><event>El faro se automatiza.</event></chronitem>
      </chronlist>
    </bioghist>
    <scopecontent><p>Documenta el servicio diario del faro, los naufragios de su costa y la vida de sus torreros.</p></scopecontent>
    <arrangement><p>Tres series, cada una en orden cronológico.</p></arrangement>
    <controlaccess>
      <persname identifier="robles"><part>Robles, Amparo, 1871-1949</part></persname>
      <subject source="local"><part>Faros</part><part localtype="y">Siglo XX</part></subject>
      <subject source="local"><part>Naufragios</part></subject>
      <geogname source="wikidata" identifier="Q298"><part>Chile</part></geogname>
      <function source="local"><part>Señalización marítima</part></function>
    </controlaccess>
    <acqinfo><p>Transferencia, 1975.</p></acqinfo>
    <appraisal audience="internal"><p>INTERNO: esta nota no se publica.</p></appraisal>
    <accessrestrict><p>Consulta libre.</p></accessrestrict>
    <userestrict><p>Dominio público: <ref href="https://creativecommons.org/publicdomain/mark/1.0/">marca de dominio público</ref>.</p></userestrict>
    <prefercite><p>Archivo de Ejemplo, Fondo Faro de Punta Brumosa.</p></prefercite>
    <otherfindaid><p><ref href="https://catalogo.example.org/123">Registro en el catálogo de la biblioteca</ref></p></otherfindaid>
    <dsc>
      <c01 id="guardia" level="series">
        <did><unitid>1</unitid><unittitle>Libros de guardia</unittitle><unitdate>1888-1962</unitdate><physdesc>31 volúmenes</physdesc></did>
        <c02 level="file"><did><unitid>1</unitid><unittitle>Libro primero</unittitle><unitdate>1888-1899</unitdate><container localtype="caja">1</container></did></c02>
        <c02 level="file"><did><unitid>2</unitid><unittitle>Libro segundo</unittitle><unitdate>década de 1900</unitdate><container localtype="caja">2</container></did></c02>
        <c02 level="file"><did><unitid>3</unitid><unittitle>Último libro</unittitle><unitdate>1950-1962</unitdate><container localtype="caja">7</container></did></c02>
      </c01>
      <c01 id="cartas" level="series">
        <did><unitid>2</unitid><unittitle>Correspondencia</unittitle><unitdate>1890-1941</unitdate><physdesc>4 cajas</physdesc></did>
        <accessrestrict><p>Acceso restringido a los originales, por su fragilidad. Se consultan las copias.</p></accessrestrict>
        <c02 id="naufragios" level="subseries">
          <did><unitid>1</unitid><unittitle>Naufragios</unittitle><unitdate>1907-1923</unitdate><physdesc>64 cartas</physdesc></did>
          <scopecontent><p>Partes y cartas sobre los buques perdidos frente a la punta y el auxilio a sus tripulantes.</p></scopecontent>
          <c03 id="carta-temporal" level="item">
            <did>
              <unitid>1</unitid><unittitle>Carta sobre el temporal de agosto</unittitle><unitdate>14 de agosto de 1907</unitdate>
              <physdesc>2 hojas</physdesc><container localtype="caja">8</container><container localtype="carpeta">3</container>
              <dao daotype="derived" href="https://imagenes.example.org/fpb-2-1-1.pdf" linktitle="Copia digital (PDF)"/>
            </did>
            <scopecontent>
              <p>La torrera relata el rescate de los tripulantes de la <emph render="italic">Alondra</emph>:</p>
              <blockquote><p>La luz no se apagó en toda la noche.</p></blockquote>
            </scopecontent>
            <controlaccess>
              <persname identifier="robles" relator="autor"><part>Robles, Amparo, 1871-1949</part></persname>
              <persname relator="destinatario"><part>Whitlock, Edith, 1868-1951</part></persname>
              <genreform source="local"><part>Cartas</part></genreform>
            </controlaccess>
          </c03>
          <c03 level="item"><did><unitid>2</unitid><unittitle>Lista de los rescatados</unittitle><container localtype="caja">8</container><container localtype="carpeta">3</container></did></c03>
        </c02>
        <c02 level="file" audience="internal"><did><unittitle>INTERNO: este expediente no se publica</unittitle></did></c02>
      </c01>
      <c01 id="planos" level="series"><did><unitid>3</unitid><unittitle>Planos</unittitle><unitdate>[ca. 1886]</unitdate><physdesc>9 planos</physdesc></did></c01>
    </dsc>
  </archdesc>
</ead>
