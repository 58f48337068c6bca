<!-- One port answers both Z39.50 and SRU. -->
<yazgfs>
  <listen id="loopback">tcp:127.0.0.1:${port}</listen>
  <server listenref="loopback">
    <config>zebra.cfg</config>
    <cql2rpn>cql.properties</cql2rpn>
    <retrievalinfo>
      <retrieval syntax="xml" name="marcxml" identifier="info:srw/schema/1/marcxml-v1.1">
        <backend syntax="xml" name="stored"/>
      </retrieval>
      <retrieval syntax="marc21">
        <backend syntax="xml" name="stored">
          <marc inputformat="xml" inputcharset="utf-8"
                outputformat="marc" outputcharset="${charset}" leaderspec="${leader}"/>
        </backend>
      </retrieval>
    </retrievalinfo>
  </server>
</yazgfs>
