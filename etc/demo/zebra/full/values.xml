<!-- A whole value is its words, with one space between them. -->
<icu_chain locale="en">
  <transliterate rule=":: NFD; [:Nonspacing_Mark:] > ; [^[:Letter:][:Number:]] > ' '; :: NFC;"/>
  <transliterate rule="' '+ > ' '; :: Null; ^ ' ' > ; ' ' $$ > ;"/>
  <display/>
  <casemap rule="l"/>
</icu_chain>
