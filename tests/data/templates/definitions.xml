<mediawiki xmlns="http://www.mediawiki.org/xml/export-0.11/" version="0.11" xml:lang="en">
  <siteinfo>
    <sitename>Wikipedia</sitename>
    <base>http://localhost/wiki/Main_Page</base>
  </siteinfo>
  <page><title>Template:Echo</title><ns>10</ns><id>1</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>{{{1}}}</text></revision></page>
  <page><title>Template:Pair</title><ns>10</ns><id>2</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>({{{1|one}}}, {{{2|two}}}, {{{name|none}}})</text></revision></page>
  <page><title>Template:Old name</title><ns>10</ns><id>3</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>#REDIRECT [[Template:Pair]]</text></revision></page>
  <page><title>Template:Parts</title><ns>10</ns><id>4</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>a&lt;noinclude&gt;b&lt;/noinclude&gt;&lt;includeonly&gt;c&lt;/includeonly&gt;d&lt;noinclude&gt;e</text></revision></page>
  <page><title>Template:Only</title><ns>10</ns><id>5</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>a&lt;onlyinclude&gt;b{{{1|}}}&lt;/onlyinclude&gt;c&lt;onlyinclude&gt;d&lt;/onlyinclude&gt;e</text></revision></page>
  <page><title>Template:Safe</title><ns>10</ns><id>6</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>{{&lt;includeonly&gt;safesubst:&lt;/includeonly&gt;#if:{{{1|}}}|yes|no}} {{{{{|safesubst:}}}Echo|x}}</text></revision></page>
  <page><title>Template:Bullet</title><ns>10</ns><id>7</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>* item</text></revision></page>
  <page><title>Template:Open</title><ns>10</ns><id>8</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>{| class="wikitable"</text></revision></page>
  <page><title>Template:Close</title><ns>10</ns><id>9</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>|}</text></revision></page>
  <page><title>Template:Loop</title><ns>10</ns><id>10</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>a{{Loop}}b</text></revision></page>
  <page><title>Template:Ping</title><ns>10</ns><id>11</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>{{Pong}}</text></revision></page>
  <page><title>Template:Pong</title><ns>10</ns><id>12</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>{{Ping}}</text></revision></page>
  <page><title>Template:First</title><ns>10</ns><id>13</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>{{{1}}}</text></revision></page>
  <page><title>Template:Name</title><ns>10</ns><id>14</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>Echo</text></revision></page>
  <page><title>Template:Pass</title><ns>10</ns><id>15</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>{{Pair|{{{1}}}|name={{{1}}}}}</text></revision></page>
  <page><title>Template:Indirect</title><ns>10</ns><id>16</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>{{{{{{1}}}}}}</text></revision></page>
  <page><title>Template:Noted</title><ns>10</ns><id>17</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>&lt;!-- why --&gt;
&lt;!-- and
 why --&gt;
{{{1}}}&lt;!-- unclosed</text></revision></page>
  <page><title>Template:Cite web</title><ns>10</ns><id>18</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>{{#invoke:citation|web}}</text></revision></page>
  <page><title>Template:Scripted</title><ns>10</ns><id>19</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>x{{#invoke:thing|main}}</text></revision></page>
  <page><title>Template:Outer</title><ns>10</ns><id>20</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>y{{Scripted}}</text></revision></page>
  <page><title>Template:Nowrap</title><ns>10</ns><id>21</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>[{{{1}}}]</text></revision></page>
  <page><title>Template:Boxed</title><ns>10</ns><id>22</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>&lt;b&gt;{{Cite web|title={{{1}}}}}&lt;/b&gt;</text></revision></page>
  <page><title>Template:Twice</title><ns>10</ns><id>23</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>{{{1}}}{{{1}}}</text></revision></page>
  <page><title>Template:Wide0</title><ns>10</ns><id>24</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text></text></revision></page>
  <page><title>Template:Wide1</title><ns>10</ns><id>25</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>{{Wide0}}{{Wide0}}{{Wide0}}{{Wide0}}{{Wide0}}{{Wide0}}{{Wide0}}{{Wide0}}{{Wide0}}{{Wide0}}</text></revision></page>
  <page><title>Template:Wide2</title><ns>10</ns><id>26</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>{{Wide1}}{{Wide1}}{{Wide1}}{{Wide1}}{{Wide1}}{{Wide1}}{{Wide1}}{{Wide1}}{{Wide1}}{{Wide1}}</text></revision></page>
  <page><title>Template:Wide3</title><ns>10</ns><id>27</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>{{Wide2}}{{Wide2}}{{Wide2}}{{Wide2}}{{Wide2}}{{Wide2}}{{Wide2}}{{Wide2}}{{Wide2}}{{Wide2}}</text></revision></page>
  <page><title>Template:Wide4</title><ns>10</ns><id>28</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>{{Wide3}}{{Wide3}}{{Wide3}}{{Wide3}}{{Wide3}}{{Wide3}}{{Wide3}}{{Wide3}}{{Wide3}}{{Wide3}}</text></revision></page>
  <page><title>Template:Wide5</title><ns>10</ns><id>29</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>{{Wide4}}{{Wide4}}{{Wide4}}{{Wide4}}{{Wide4}}{{Wide4}}{{Wide4}}{{Wide4}}{{Wide4}}{{Wide4}}</text></revision></page>
  <page><title>Template:Wide6</title><ns>10</ns><id>30</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>{{Wide5}}{{Wide5}}{{Wide5}}{{Wide5}}{{Wide5}}{{Wide5}}{{Wide5}}{{Wide5}}{{Wide5}}{{Wide5}}</text></revision></page>
  <page><title>Template:Wide7</title><ns>10</ns><id>31</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>{{Wide6}}{{Wide6}}{{Wide6}}{{Wide6}}{{Wide6}}{{Wide6}}{{Wide6}}{{Wide6}}{{Wide6}}{{Wide6}}</text></revision></page>
  <page><title>Template:Wide8</title><ns>10</ns><id>32</id><revision><timestamp>2020-01-01T00:00:00Z</timestamp><text>{{Wide7}}{{Wide7}}{{Wide7}}{{Wide7}}{{Wide7}}{{Wide7}}{{Wide7}}{{Wide7}}{{Wide7}}{{Wide7}}</text></revision></page>
</mediawiki>
