<?xml version="1.0" encoding="UTF-8"?>
<!-- An invented authority record, in EAC-CPF 2.0. -->
<eac xmlns="https://archivists.org/ns/eac/v2">
  <control maintenanceStatus="new">
    <recordId>robles</recordId>
    <maintenanceAgency><agencyName>Archivo de Ejemplo</agencyName></maintenanceAgency>
    <maintenanceHistory>
      <maintenanceEvent maintenanceEventType="created"><agent agentType="machine">oaiserver</agent><eventDateTime>2026</eventDateTime></maintenanceEvent>
    </maintenanceHistory>
    <languageDeclaration languageCode="spa"/>
  </control>
  <cpfDescription>
    <identity>
      <entityType value="person"/>
      <nameEntry status="authorized"><part>Robles, Amparo, 1871-1949</part></nameEntry>
      <nameEntry status="alternative"><part>La torrera de la Punta</part></nameEntry>
    </identity>
    <description>
      <existDates><dateRange><fromDate standardDate="1871-05-02">1871</fromDate><toDate>1949</toDate></dateRange></existDates>
      <biogHist><p>Persona inventada para este ejemplo. Fue torrera del faro de Punta Brumosa de 1899 a 1931.</p></biogHist>
    </description>
    <relations>
      <relation><targetEntity targetType="person"><part>Robles, Fermín, 1840-1899</part></targetEntity><relationType>family</relationType></relation>
    </relations>
  </cpfDescription>
</eac>
