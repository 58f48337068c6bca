<!-- Reads a MARCXML collection, indexes each record and stores it unchanged. -->
<dom xmlns="http://indexdata.com/zebra-2.0">
  <input><xmlreader level="1"/></input>
  <extract><xslt stylesheet="index.xsl"/></extract>
  <retrieve name="stored"/>
</dom>
