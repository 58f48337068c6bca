<record xmlns="http://www.loc.gov/MARC21/slim">
  <leader>00000nam a2200000 a 4500</leader>
  <controlfield tag="001">sample-1</controlfield>
  <datafield tag="245" ind1="0" ind2="0"><subfield code="a">Persuasion</subfield></datafield>
</record>
