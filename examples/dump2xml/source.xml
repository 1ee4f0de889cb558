<mediawiki xmlns="http://www.mediawiki.org/xml/export-0.11/" version="0.11" xml:lang="en">
  <siteinfo>
    <sitename>Coast Wiki</sitename>
    <base>https://coast.example/wiki/Main_Page</base>
  </siteinfo>
  <page>
    <title>Gull Rock</title>
    <ns>0</ns>
    <id>1</id>
    <revision>
      <id>101</id>
      <timestamp>2024-05-01T12:00:00Z</timestamp>
      <text xml:space="preserve">'''Gull Rock''' is a [[lighthouse]], {{convert|28|m|ft}} tall. It was first lit on {{start date|1822|3|22|df=y}}.&lt;ref&gt;{{cite book |last=Reed |first=Ann |title=Lights |year=1990}}&lt;/ref&gt;

== Keepers ==
* Ann Reed
* Bo Moss</text>
    </revision>
  </page>
  <page>
    <title>The Rock</title>
    <ns>0</ns>
    <id>2</id>
    <redirect title="Gull Rock" />
    <revision>
      <id>102</id>
      <timestamp>2024-05-01T12:00:00Z</timestamp>
      <text xml:space="preserve">#REDIRECT [[Gull Rock]]</text>
    </revision>
  </page>
  <page>
    <title>Old Pier</title>
    <ns>0</ns>
    <id>3</id>
    <revision>
      <id>103</id>
      <timestamp>2024-05-01T12:00:00Z</timestamp>
      <text xml:space="preserve">The '''{{PAGENAME}}''' faces [[Gull Rock]].{{citation needed}}</text>
    </revision>
  </page>
</mediawiki>
