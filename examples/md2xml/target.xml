<page title="Notes for a keeper" author="The Harbour Board, The Pilots" date="2026-03-01">
<h1>Keeping the light</h1>
<p>The lamp on <i>Gull Rock</i> is lit at <mark>sunset</mark>, and the <a href="https://example.org/log" title="The keeper's log">log</a> notes the hour.<ref name="hour"/></p>
<ol>
<li>Wind the clockwork.</li>
<li>Press <kbd>Start</kbd>, then run <code>lamp --check</code>.
<ul>
<li checked="yes">wick trimmed</li>
<li checked="no">lens <del>washed</del> polished</li>
</ul>
</li>
</ol>
<div class="warning">
<p><b>Warning</b></p>
<p>Never look into the lens while it turns.</p>
</div>
<table>
<tr><th>watch</th><th align="right">from</th><th align="right">to</th></tr>
<tr><td>first</td><td align="right">20</td><td align="right">24</td></tr>
<tr><td>middle</td><td align="right">0</td><td align="right">4</td></tr>
</table>
<p>A light at height <math>h</math> is seen as far as
<math display="block">d = \sqrt{2 R h}.</math></p>
<blockquote>
<p>Questions go to <a href="mailto:keeper@example.org">keeper@example.org</a>.</p>
</blockquote>
<references>
<ref name="hour">Local time, to the minute.</ref>
</references>
</page>
