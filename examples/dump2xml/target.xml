<pages>
<page id="1" title="Gull Rock">
<p><b>Gull Rock</b> is a <a page="lighthouse">lighthouse</a>, 28 metres (92 ft) tall. It was first lit on 22 March 1822.<ref>Reed, Ann (1990). <i>Lights</i>.</ref></p>
<h2>Keepers</h2>

<ul>
<li>Ann Reed</li>
<li>Bo Moss</li>
</ul>
</page>
<page id="3" title="Old Pier">
<p>The <b>Old Pier</b> faces <a page="Gull Rock">Gull Rock</a>.</p>
</page>
</pages>
