<?xml version="1.0" encoding="UTF-8"?>
<text>
<title>Fish &amp; chips</title>
<p>Heat the oil to 180 °C. A paragraph runs over
as many lines as it likes, and if a &lt; b or &quot;x&quot; &gt; y, that is text.</p>
<step>Dip the fish in batter.</step>
<step>Fry it for six minutes.</step>
<warning>Never leave hot oil alone.</warning>
<p>This paragraph has the first tag again. To mention a &lt;tag&gt;, double its brackets.</p>
</text>
