<page>
<p><template name="Infobox lighthouse"><arg name="name">Gull Rock Light</arg><arg name="height">31 m</arg><arg name="lens"><a page="Fresnel lens">Fresnel</a>, second order</arg></template>
<b>Gull Rock Light</b> is an imaginary <a page="lighthouse">lighthouse</a> that marks the wreck of the <i>Heron</i>.<ref name="log">The keeper's log, <a href="https://example.org/log">https://example.org/log</a>.</ref> </p>
<file name="Gull Rock.jpg" format="thumb" width="180px">The tower, seen from <a page="Old Harbour">the harbour</a></file>
<h2>Range</h2>
<p>A light <math>h</math> metres high is seen from <math>d \approx 3.57 \sqrt{h}</math> km away,
for any <math>h \in \R^+</math>.<ref name="log"/></p>
<table class="wikitable">
<caption>Lamps</caption>
<tr><th rowspan="2">Years</th>
<th colspan="2">Light</th>
</tr>
<tr><th>Fuel</th>
<th>Range</th>
</tr>
<tr><td>1871–1909</td>
<td>Paraffin</td>
<td>14 km</td>
</tr>
<tr><td>since 1909</td>
<td>Electricity</td>
<td>20 km<ref>In clear weather.</ref></td>
</tr>
</table>
<h2>Duties</h2>

<ol>
<li>At dusk
<ul>
<li>wind the clockwork</li>
<li>light the lamp</li>
</ul>
</li>
<li>At dawn, draw the curtains</li>
</ol>
<dl>
<dt>Flash</dt>
<dd>less light than dark</dd>
<dt>Occulting</dt>
<dd>more light than dark</dd>
</dl>
<pre>on  1 s
off 9 s</pre>
<h2>Notes</h2>
<references/>

<ul>
<li><a href="https://example.org/lights">List of lights</a></li>
</ul>
<category name="Lighthouses"/>
</page>
