<!-- A word is a run of letters and digits, without regard to case or accents. -->
<icu_chain locale="en">
  <transliterate rule=":: NFD; [:Nonspacing_Mark:] > ; [^[:Letter:][:Number:]] > ' '; :: NFC;"/>
  <tokenize rule="l"/>
  <transform rule="[:White_Space:] Remove"/>
  <casemap rule="l"/>
</icu_chain>
