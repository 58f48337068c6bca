<?xml version="1.0" encoding="UTF-8"?>
<!-- PICA+ title data, as picaxml (datafield, subfield) or ppxml (tag, subf), to the simple form.
     In MarcXchange, ind1 ends the tag, and 003@ and 004A are control fields.
     Elements are matched by their attributes, so any namespace will do. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">

  <xsl:key name="field" match="*[@tag or @id][*]" use="concat(@tag, @ind1, @id)"/>

  <xsl:template match="/">
    <record>
      <xsl:for-each select="key('field', '003@')/*[(@code|@id) = '0'] | /*/*[@tag = '003'][not(*)]">
        <record-id><xsl:value-of select="."/></record-id>
      </xsl:for-each>
      <xsl:for-each select="/*/*[@tag = '004'][not(*)]">
        <isbn><xsl:value-of select="substring-before(concat(., '$'), '$')"/></isbn>
      </xsl:for-each>
      <xsl:call-template name="titles"/>
      <xsl:apply-templates select="(/*/* | /*/*/*)[*][starts-with(concat(@tag, @ind1, @id), '0')]"/>
      <xsl:for-each select="key('field', '209A')/*[(@code|@id) = 'a']">
        <call-number><xsl:value-of select="."/></call-number>
      </xsl:for-each>
    </record>
  </xsl:template>

  <!-- The first title is the one shown. A volume may have only the title of its set, and an
       authority record has a name in place of one. -->
  <xsl:template name="titles">
    <xsl:variable name="own" select="key('field', '021A')[*[(@code|@id) = 'a']]"/>
    <xsl:variable name="set" select="key('field', '036C')[not($own)]"/>
    <xsl:variable name="is-authority" select="starts-with(key('field', '002@')/*, 'T')"/>
    <xsl:variable name="name"
                  select="(key('field', '022A') | key('field', '028A') | key('field', '029A')
                           | key('field', '030A') | key('field', '041A') | key('field', '065A'))
                          [$is-authority]"/>
    <xsl:for-each select="$own | $set | $name">
      <title>
        <xsl:apply-templates select="*[(@code|@id) = 'a'][1]" mode="text"/>
        <xsl:for-each select="*[(@code|@id) = 'd']">
          <xsl:choose>
            <xsl:when test="$is-authority">, </xsl:when>
            <xsl:otherwise> : </xsl:otherwise>
          </xsl:choose>
          <xsl:apply-templates select="." mode="text"/>
        </xsl:for-each>
      </title>
    </xsl:for-each>
  </xsl:template>

  <!-- "@" marks where filing starts, and "{" a word that filing skips. -->
  <xsl:template match="*" mode="text">
    <xsl:variable name="text" select="concat(' ', translate(., '{', ''))"/>
    <xsl:choose>
      <xsl:when test="contains($text, ' @')">
        <xsl:value-of select="normalize-space(concat(substring-before($text, ' @'), ' ',
                                                     substring-after($text, ' @')))"/>
      </xsl:when>
      <xsl:when test='contains($text, "&apos;@")'>
        <xsl:value-of select="normalize-space(concat(substring-before($text, '@'),
                                                     substring-after($text, '@')))"/>
      </xsl:when>
      <xsl:otherwise><xsl:value-of select="normalize-space($text)"/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- One field. Each list of tags has a space on both sides of every tag. -->
  <xsl:template match="*">
    <xsl:variable name="tag" select="concat(' ', @tag, @ind1, @id, ' ')"/>
    <xsl:variable name="a" select="*[(@code|@id) = 'a']"/>
    <xsl:variable name="zero" select="*[(@code|@id) = '0']"/>
    <!-- The text of a linked authority record, for a field that has none of its own. -->
    <xsl:variable name="linked" select="*[(@code|@id) = '8'][not($a)]"/>
    <xsl:choose>
      <xsl:when test="$tag = ' 002@ '"><xsl:apply-templates select="$zero" mode="form"/></xsl:when>
      <xsl:when test="$tag = ' 004A '">
        <xsl:for-each select="$zero | *[(@code|@id) = 'A']">
          <isbn><xsl:value-of select="."/></isbn>
        </xsl:for-each>
      </xsl:when>
      <xsl:when test="$tag = ' 004V '"><doi><xsl:value-of select="$zero"/></doi></xsl:when>
      <xsl:when test="$tag = ' 005A '"><issn><xsl:value-of select="$zero"/></issn></xsl:when>
      <xsl:when test="$tag = ' 006A '"><lccn><xsl:value-of select="$zero"/></lccn></xsl:when>
      <xsl:when test="contains(' 009P 009Q 017C ', $tag)">
        <xsl:for-each select="($a | *[(@code|@id) = 'u'])[contains(., '://')]">
          <url><xsl:value-of select="."/></url>
        </xsl:for-each>
      </xsl:when>
      <xsl:when test="$tag = ' 010@ '">
        <xsl:for-each select="$a"><language><xsl:value-of select="."/></language></xsl:for-each>
      </xsl:when>
      <xsl:when test="$tag = ' 011@ '">
        <publication-date><xsl:value-of select="$a"/></publication-date>
      </xsl:when>
      <xsl:when test="contains(' 020F 047I ', $tag)">
        <abstract><xsl:value-of select="$a"/></abstract>
      </xsl:when>
      <xsl:when test="contains(' 021F 021M 022A 025@ 027A 046C 046D ', $tag)">
        <title><xsl:apply-templates select="$a[1]" mode="text"/></title>
      </xsl:when>
      <xsl:when test="contains(' 028A 028B 028C ', $tag)">
        <xsl:apply-templates select="." mode="person"/>
      </xsl:when>
      <xsl:when test="contains(' 029A 029F 029G ', $tag)">
        <corporate><xsl:apply-templates select="$a[1] | $linked" mode="text"/></corporate>
      </xsl:when>
      <xsl:when test="$tag = ' 030F '">
        <conference><xsl:apply-templates select="$a[1] | $linked" mode="text"/></conference>
      </xsl:when>
      <xsl:when test="$tag = ' 031A '">
        <volume><xsl:value-of select="*[(@code|@id) = 'd']"/></volume>
        <number><xsl:value-of select="*[(@code|@id) = 'e']"/></number>
        <pages><xsl:value-of select="*[(@code|@id) = 'h']"/></pages>
      </xsl:when>
      <xsl:when test="$tag = ' 032@ '"><edition><xsl:value-of select="$a"/></edition></xsl:when>
      <xsl:when test="$tag = ' 033A '">
        <xsl:for-each select="*[(@code|@id) = 'p']">
          <publisher-address><xsl:apply-templates select="." mode="text"/></publisher-address>
        </xsl:for-each>
        <xsl:for-each select="*[(@code|@id) = 'n']">
          <publisher-name><xsl:apply-templates select="." mode="text"/></publisher-name>
        </xsl:for-each>
      </xsl:when>
      <xsl:when test="$tag = ' 034D '"><extent><xsl:value-of select="$a"/></extent></xsl:when>
      <xsl:when test="contains(' 036C 036E 036F ', $tag)">
        <series-title><xsl:apply-templates select="$a[1] | $linked" mode="text"/></series-title>
        <xsl:if test="$tag = ' 036C '">
          <volume><xsl:value-of select="*[(@code|@id) = 'l']"/></volume>
        </xsl:if>
      </xsl:when>
      <xsl:when test="$tag = ' 039B ' and substring(key('field', '002@')/*, 2, 1) = 's'">
        <journal-title>
          <xsl:apply-templates select="*[contains('t8', @code|@id)][1]" mode="text"/>
        </journal-title>
      </xsl:when>
      <xsl:when test="contains(' 041A 044A 044K 044L 044N ', $tag)">
        <xsl:for-each select="$a | $linked">
          <subject-descriptor><xsl:apply-templates select="." mode="text"/></subject-descriptor>
        </xsl:for-each>
      </xsl:when>
    </xsl:choose>
  </xsl:template>

  <!-- $a family name, $d given name, $c prefix, $P a name that is not inverted; $4 and $B role. -->
  <xsl:template match="*" mode="person">
    <xsl:variable name="name">
      <xsl:variable name="own" select="*[contains('aAP', @code|@id)]"/>
      <xsl:value-of select="$own"/>
      <xsl:for-each select="*[contains('dD', @code|@id)][1]">, <xsl:value-of select="."/></xsl:for-each>
      <xsl:for-each select="*[(@code|@id) = 'c']"><xsl:value-of select="concat(' ', .)"/></xsl:for-each>
      <xsl:value-of select="substring-before(concat(*[(@code|@id) = '8'][not($own)], ' *'), ' *')"/>
    </xsl:variable>
    <xsl:variable name="role" select="*[contains('4B', @code|@id)]"/>
    <xsl:choose>
      <xsl:when test="$role[. = 'edt' or starts-with(., 'Hrsg') or starts-with(., 'Herausgeber')]">
        <editor-name><xsl:value-of select="$name"/></editor-name>
      </xsl:when>
      <xsl:when test="concat(@tag, @ind1, @id) != '028C' or $role = 'aut'">
        <author-name><xsl:value-of select="$name"/></author-name>
      </xsl:when>
      <xsl:otherwise><initiator><xsl:value-of select="$name"/></initiator></xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- The first letter is the physical form, and the second the bibliographic level. -->
  <xsl:template match="*" mode="form">
    <xsl:variable name="level" select="substring(., 2, 1)"/>
    <format>
      <xsl:choose>
        <xsl:when test="starts-with(., 'T')"/>
        <xsl:when test="starts-with(., 'K')">map</xsl:when>
        <xsl:when test="starts-with(., 'M')">score</xsl:when>
        <xsl:when test="starts-with(., 'G')">audio</xsl:when>
        <xsl:when test="$level = 'b' or $level = 'd'">journal</xsl:when>
        <xsl:when test="$level = 's' or $level = 'o'">article</xsl:when>
        <xsl:when test="contains('AOE', substring(., 1, 1))">book</xsl:when>
      </xsl:choose>
    </format>
  </xsl:template>
</xsl:stylesheet>
