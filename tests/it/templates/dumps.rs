//! Which pages of a dump are written, and what a bad dump leaves.

use serde_json::Value;

use super::export;
use crate::support::Folder;

const DUMP: &str = r#"<mediawiki xml:lang="de">
<siteinfo><base>https://de.example/wiki/Start</base><namespaces>
<namespace key="6">Abbild</namespace><namespace key="10">Muster</namespace><namespace key="14">Fach</namespace>
</namespaces></siteinfo>
<page><title>A &amp; "B"</title><ns>0</ns><id>1</id>
<revision><id>12</id><timestamp>2002-01-01T00:00:00Z</timestamp><contributor><id>99</id></contributor>
<text>{{Muster:Zahl|1234.5}} &amp;lt;[[Abbild:X.png]][[Fach:Y]]</text></revision>
<revision><id>11</id><timestamp>2001-01-01T00:00:00Z</timestamp><text>alt</text></revision></page>
<page><title>C</title><ns>0</ns><id>2</id><redirect title="D" /><revision><text>#WEITERLEITUNG [[D]]</text></revision></page>
<page><title>Fach:Y</title><ns>14</ns><id>3</id><revision><id>13</id><text deleted="deleted" /></revision></page>
<page><title>Muster:Zahl</title><ns>10</ns><id>4</id><revision><text>{{formatnum:{{{1}}}}}</text></revision></page>
</mediawiki>
"#;

/// One field of each line of JSON.
pub fn fields(lines: &str, name: &str) -> Vec<String> {
    let field =
        |line| serde_json::from_str::<Value>(line).unwrap()[name].as_str().unwrap().to_owned();
    lines.lines().map(field).collect()
}

#[test]
fn an_article_is_its_newest_revision_with_the_dumps_own_names_and_templates() {
    Folder::new()
        .with("dump.xml", DUMP)
        .extra("-q dump2jsonl dump.xml")
        .exits(0)
        .says_nothing()
        .prints(concat!(
            r#"{"id": "1", "revid": "12", "url": "https://de.example/wiki?curid=1", "#,
            r#""title": "A & \"B\"", "text": "1.234,5 <"}"#,
            "\n"
        ));
}

#[test]
fn namespaces_picks_other_pages() {
    let folder = Folder::new().with("dump.xml", DUMP);
    let run = folder.extra("-q dump2jsonl dump.xml --set namespaces=0,14").exits(0);
    assert_eq!(fields(&run.stdout, "id"), ["1", "3"]);
    folder.extra("-q dump2jsonl dump.xml --set namespaces=Fach").exits(1).says("takes numbers");
}

#[test]
fn a_pipe_has_only_the_templates_that_are_named() {
    let folder = Folder::new().with("dump.xml", DUMP);
    folder.pipe("-q dump2jsonl", DUMP).exits(0).says("1 call of unknown templates: Zahl");
    let run = folder.pipe("-q dump2jsonl --set templates=dump.xml", DUMP).exits(0).says_nothing();
    assert_eq!(fields(&run.stdout, "text"), ["1.234,5 <"]);
}

#[test]
fn a_dump_that_was_cut_short_keeps_its_whole_pages() {
    let dump = export(&[("A", "one"), ("B", "two")]);
    for end in [dump.find("two").unwrap(), dump.rfind("<page>").unwrap()] {
        let run = Folder::new().pipe("-q dump2xml", &dump[..end]).exits(1);
        run.prints("<pages>\n<page id=\"1\" title=\"A\">\n<p>one</p>\n</page>\n</pages>\n");
    }
}

#[test]
fn a_page_that_loops_is_named_and_the_others_are_kept() {
    let dump = export(&[
        ("A", "{{t}}"),
        ("B", "{{rare}} {{rare}}"),
        ("C", "{{rare}}"),
        ("Template:T", "{{t}}"),
    ]);
    let run = Folder::new().with("dump.xml", dump).extra("-q -j2 dump2jsonl dump.xml").exits(0);
    assert_eq!(fields(&run.stdout, "title"), ["A", "B", "C"]);
    run.says("A: the template T calls itself").says("3 calls of unknown templates: Rare (3)");
}

#[test]
fn the_arguments_of_a_template_in_lua_are_expanded_once() {
    let nested =
        |name: &str| format!("{{{{{name}|some ").repeat(18) + "{{reef|rock}}" + &"}}".repeat(18);
    let dump = export(&[
        ("A", &nested("Lu")),
        ("B", &nested("Old")),
        ("Template:Lu", "{{#invoke:a|b}}"),
        ("Template:Old", "#REDIRECT [[Template:Lu]]"),
    ]);
    let run = Folder::new().with("dump.xml", dump).extra("-q dump2jsonl dump.xml").exits(0);
    assert!(fields(&run.stdout, "text").iter().all(|text| text.ends_with("some rock")));
    run.says("Reef (2)");
}

#[test]
fn any_page_can_be_included() {
    let long = "word ".repeat(1000);
    let dump = export(&[
        ("A", "{{:B|x}}; {{:old}}; {{User:Ann/box}}; {{:C}}; {{:D}}; {{:Nowhere}}"),
        ("B", "b &amp; {{{1|y}}}<noinclude>not</noinclude>"),
        ("Old", "#REDIRECT [[B]]"),
        ("User:Ann/box", "box"),
        ("C", &format!("{long}<onlyinclude>part</onlyinclude>")),
        ("D", &long),
    ]);
    let folder = Folder::new().with("dump.xml", dump);
    let wanted = "b & x; b & y; box; part; D; Nowhere";
    let run = folder.extra("-q dump2jsonl dump.xml").exits(0);
    assert_eq!(fields(&run.stdout, "text")[0], wanted);
    run.says("2 calls of unknown templates: :D, :Nowhere");
    folder.pipe("-q wiki2txt --set templates=dump.xml", "{{:A}}").prints(&format!("{wanted}\n"));
    let run = folder.extra("-q dump2jsonl dump.xml --set max-kept-size=5000");
    assert!(fields(&run.stdout, "text")[0].contains("part; word word"));
}

#[test]
fn a_message_is_the_wikis_or_ours_or_its_name() {
    let dump = export(&[
        ("A", "{{int:hello|Ann}} {{int:parentheses|a}}{{int:colon-separator}}{{int:tide-table}}"),
        ("B", "{{int:loop}}"),
        ("MediaWiki:Hello", "Hello, $1!"),
        ("MediaWiki:Loop", "{{int:loop}}"),
    ]);
    let run = Folder::new().with("dump.xml", dump).extra("-q dump2jsonl dump.xml").exits(0);
    assert_eq!(fields(&run.stdout, "text")[0], "Hello, Ann! (a): Tide table");
    run.says("calls itself").says("1 call of unknown templates: int:tide-table");
}

#[test]
fn only_so_many_titles_are_kept_but_every_template() {
    let asks = "{{#ifexist:Template:T|t}}{{#ifexist:B|b}}{{#ifexist:D|d}}";
    let dump = export(&[("Template:T", ""), ("B", ""), ("C", asks), ("D", "")]);
    let folder = Folder::new().with("dump.xml", dump);
    let run = folder.extra("-q dump2jsonl dump.xml").says_nothing();
    assert_eq!(fields(&run.stdout, "text")[1], "tbd");
    let run = folder.extra("-q dump2jsonl dump.xml --set max-kept-pages=2");
    assert_eq!(fields(&run.stdout, "text")[1], "td");
    run.says("1 call of unknown templates: #ifexist");
}

#[test]
fn what_is_no_export_is_refused() {
    let folder = Folder::new().with("page.wiki", "a < b");
    folder.extra("-q dump2xml page.wiki").exits(1).says("no export");
    folder.extra("-q wiki2txt page.wiki --set templates=page.wiki").exits(1).says("no export");
}
