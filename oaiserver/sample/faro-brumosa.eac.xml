<?xml version="1.0" encoding="UTF-8"?>
<!-- An invented authority record, in EAC-CPF 2010. -->
<eac-cpf xmlns="urn:isbn:1-931666-33-4" xmlns:xlink="http://www.w3.org/1999/xlink">
  <control>
    <recordId>faro-brumosa</recordId>
    <maintenanceStatus>new</maintenanceStatus>
    <maintenanceAgency><agencyName>Archivo de Ejemplo</agencyName></maintenanceAgency>
    <languageDeclaration><language languageCode="spa"/><script scriptCode="Latn"/></languageDeclaration>
    <maintenanceHistory>
      <maintenanceEvent><eventType>created</eventType><eventDateTime>2026</eventDateTime><agentType>machine</agentType><agent>oaiserver</agent></maintenanceEvent>
    </maintenanceHistory>
  </control>
  <cpfDescription>
    <identity><entityType>corporateBody</entityType><nameEntry><part>Faro de Punta Brumosa</part></nameEntry></identity>
    <description>
      <existDates><dateRange><fromDate>1888</fromDate><toDate>1962</toDate></dateRange></existDates>
      <biogHist><p>Faro inventado para este ejemplo. Sustituyó a una baliza de madera y guio el paso del canal durante setenta y cuatro años, atendido siempre por dos familias.</p></biogHist>
    </description>
    <relations>
      <cpfRelation cpfRelationType="hierarchical-parent"><relationEntry>Junta de Luces del Sur</relationEntry></cpfRelation>
      <cpfRelation cpfRelationType="hierarchical-child"><relationEntry>Estación Meteorológica de Punta Brumosa</relationEntry></cpfRelation>
      <cpfRelation cpfRelationType="temporal-earlier"><relationEntry>Baliza de la Punta</relationEntry></cpfRelation>
      <cpfRelation cpfRelationType="temporal-later"><relationEntry>Señal Automática Número 9</relationEntry></cpfRelation>
      <cpfRelation cpfRelationType="associative" xlink:type="simple" xlink:href="robles"><relationEntry>Robles, Amparo, 1871-1949</relationEntry></cpfRelation>
    </relations>
  </cpfDescription>
</eac-cpf>
