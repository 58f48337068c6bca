<!-- A word is a run of letters and digits, without regard to case or accents. Scan lists it as it
     is at the display step. -->
<icu_chain locale="en">
  <transliterate rule=":: NFD; [:Nonspacing_Mark:] > ; [^[:Letter:][:Number:]] > ' '; :: NFC;"/>
  <tokenize rule="l"/>
  <transform rule="[:White_Space:] Remove"/>
  <display/>
  <casemap rule="l"/>
</icu_chain>
