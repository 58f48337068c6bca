<!-- Sends the subfields that each of this server's indexes selects to that index. -->
<xsl:stylesheet version="1.0"
                xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:marc="http://www.loc.gov/MARC21/slim"
                xmlns:z="http://indexdata.com/zebra-2.0">
  <xsl:template match="marc:record">
    <z:record>
      ${index_rules}
    </z:record>
  </xsl:template>

  <xsl:template match="marc:subfield">
    <xsl:param name="index"/>
    <z:index name="{$$index}:w"><xsl:value-of select="."/></z:index>
  </xsl:template>
</xsl:stylesheet>
