//! The wiki's templates, and the languages of dumps.

mod dumps;
mod shared;

use crate::support::{EXTRA, Folder, Run};

const DEFINITIONS: &str = include_str!("../data/templates/definitions.xml");
/// 14 November 2023, 22:13:20 UTC.
const NOW: &str = "1700000000";

/// An export that holds these pages, each given by its title and its wikitext.
fn export(pages: &[(&str, &str)]) -> String {
    let mut xml = "<mediawiki xml:lang=\"en\">\n".to_owned();
    for (id, (title, text)) in (1..).zip(pages) {
        let text = text.replace('&', "&amp;").replace('<', "&lt;");
        xml += &format!(
            "<page><title>{title}</title><id>{id}</id><revision><text>{text}</text></revision></page>\n"
        );
    }
    xml + "</mediawiki>\n"
}

/// Translates one page, with the templates of `definitions.xml`.
fn translate(language: &str, page: &str) -> Run {
    let folder = Folder::new().with("definitions.xml", DEFINITIONS);
    folder.pipe(&format!("-q {language} --set templates=definitions.xml"), page)
}

/// Runs a file in which each line that starts with `=>` is what the line above it must give.
fn check_all(cases: &str, arguments: &str, tidy: impl Fn(String) -> String) {
    let lines: Vec<_> = cases.lines().collect();
    let cases: Vec<_> = lines.windows(2).filter(|pair| pair[1].starts_with("=>")).collect();
    assert!(cases.len() > 10);
    let mut folder = Folder::new().with("definitions.xml", DEFINITIONS);
    let mut command = folder.command(EXTRA);
    command.args(arguments.split(' ')).args(["--set", "title=Test", "--out-dir", "out"]);
    for (index, case) in cases.iter().enumerate() {
        let name = format!("{index:03}.wiki");
        folder = folder.with(&name, case[0][3..].replace('⏎', "\n"));
        command.arg(name);
    }
    Run::from(command.env("SOURCE_DATE_EPOCH", NOW).output().unwrap()).exits(0);
    for (case, target) in cases.iter().zip(folder.list("out")) {
        let got = tidy(folder.read(&format!("out/{target}"))).replace('\n', "⏎");
        assert_eq!(got, case[1][3..], "for {}", case[0]);
    }
}

#[test]
fn definitions_and_functions_expand_as_in_mediawiki() {
    let cases = include_str!("../data/templates/expansions.txt");
    check_all(cases, "wiki-templates --set templates=definitions.xml", |wikitext| wikitext);
}

#[test]
fn our_meanings_read_like_wikipedia() {
    let cases = include_str!("../data/templates/meanings.txt");
    check_all(cases, "wiki2txt", |text| text.trim_end().replace('\u{a0}', " "));
}

#[cfg(unix)]
#[test]
fn source_date_epoch_fixes_the_date() {
    let folder = Folder::new().with("page", "{{CURRENTTIMESTAMP}} {{#time:l|+1 day}}");
    let run =
        |now| folder.shell(&format!("SOURCE_DATE_EPOCH={now} \"$EXTRA\" -q wiki-templates page"));
    run(NOW).exits(0).prints("20231114221320 Wednesday");
    run("noon").exits(1).says("SOURCE_DATE_EPOCH is `noon`");
}

#[test]
fn a_definition_comes_before_our_meaning_unless_it_reaches_lua() {
    translate("wiki-templates", "{{nowrap|a}} {{boxed|b}}").exits(0).prints("[a] <b>\"b\".</b>");
    translate("wiki-templates", "{{outer|some words}} {{echo|a {{scripted}}}}")
        .prints("some words a ")
        .says("2 calls of unknown templates: Outer, Scripted");
}

#[test]
fn one_warning_counts_the_unknown_templates() {
    let run = translate("wiki2txt", "{{rare}} {{common}} {{Common|a}} {{cn}} {{#odd:b}}").exits(0);
    assert_eq!(run.stderr.matches("warning").count(), 1);
    run.says("4 calls of unknown templates: Common (2), Rare, #odd");
}

#[test]
fn the_xml_keeps_an_unknown_template() {
    let run = translate("wiki2xml", "{{rare|{{echo|a}}|k=''b''}}").exits(0);
    let kept = r#"<template name="rare"><arg>a</arg><arg name="k"><i>b</i></arg></template>"#;
    assert!(run.stdout.contains(kept), "{}", run.stdout);
}

#[test]
fn a_loop_is_cut_and_named() {
    translate("wiki-templates", "{{loop}} after")
        .exits(0)
        .prints("a<span class=\"error\">Template loop detected: [[:Template:Loop]]</span>b after")
        .says("the template Loop calls itself");
    translate("wiki-templates", "{{ping}}").exits(0).says("the template Ping calls itself");
}

#[test]
fn a_template_that_runs_away_is_stopped_and_the_page_is_kept() {
    let nested =
        |name, depth| format!("{}x{}", format!("{{{{{name}|").repeat(depth), "}}".repeat(depth));
    for (call, limit) in [
        ("{{wide8}}".to_owned(), "steps"),
        (nested("twice", 40), "characters"),
        (nested("nowrap", 5000), "deep"),
        (nested("hlist", 5000), "deep"),
        (nested("#if:1", 5000), "deep"),
    ] {
        let run = translate(
            "wiki-templates --set max-template-steps=20000",
            &format!("{call} {{{{cvt|1|m}}}}"),
        );
        let run = run.exits(0).says(limit);
        assert!(run.stdout.len() < 1000, "{limit}");
        assert!(run.stdout.ends_with("1&nbsp;m (3.3&nbsp;ft)"), "{}", run.stdout);
    }
}

#[test]
fn an_element_ends_at_its_first_end_tag() {
    let page = format!("{}{}", "<poem>".repeat(2000), "</poem>".repeat(2000));
    translate("wiki-templates", &page).exits(0).prints(&page);
}

#[test]
fn text_stays_text_through_expansion() {
    let page = "{{echo|<script>a</script>}} {{#tag:script|b}} {{lang|\" onclick=\"c|d}} \
                {{x\"y|\\input{e} \u{1}f\u{2}}} {{cite book|title=\\input{g}}} {{echo|${@title}}}";
    let xml = translate("wiki2xml", page).exits(0).stdout;
    let document = roxmltree::Document::parse(&xml).unwrap();
    assert!(
        document.descendants().all(|it| !it.has_tag_name("script") && !it.has_attribute("onclick"))
    );
    assert!(!translate("wiki2tex", page).exits(0).stdout.contains("\\input{e"));
    assert!(!translate("wiki2tex", page).stdout.contains("\\input{g"));
}

/// Wikitext has no errors, so no mix of names and odd arguments may end a run.
#[test]
fn any_call_expands() {
    const NAMES: &str = "convert,cvt,cite web,literatur,sfn,harvp,about,redirect2,for,main,infobox x,coord,chem,chem2,\
        frac,val,dts,age,age in days,death date and age,as of,date,datum,formatdate,lang-el,nihongo,ipac-en,ipa,zh,\
        age in years and days,ordinal,number to word,roman,track listing,episode list,election box total,football box,\
        clade,url,uss,imdb name,flag,height,weather box,historical populations,multiple image,wayback,echo,pair,x,\
        #expr:,#ifexpr:,#time:,#time:xrY c|,#switch:,#ifeq:,#titleparts:,#rel2abs:,#tag:,#ifexist:,formatnum:,\
        padleft:,plural:,ns:,urlencode:,fullurl:,SUBPAGENAME:,TALKSPACE:,lc:,#formatdate:";
    const WORDS: &str = "|,|,|,|,|,|,=,0,1,12,-3,0.5,.,99999999999999999999,1e99,e,^,/,(,),round,mod, ,m,ft,C,to,ftin,\
        N,and,é,:,2001-02-03,@9,+9 year,sigfig=,abbr=,title=,x_m=,{{,}},{{{,}}},[[,]],<ref>,</ref>,<!--,\n,\n==";
    let [names, words] = [NAMES, WORDS].map(|list| Vec::from_iter(list.split(',')));
    let mut rng = fastrand::Rng::with_seed(14);
    let mut call = || {
        let name = *rng.choice(&names).unwrap();
        let rest: String = (0..rng.usize(..12)).map(|_| *rng.choice(&words).unwrap()).collect();
        format!("{{{{{name}{}{rest}}}}}", if name.contains(':') { "" } else { "|" })
    };
    let calls: Vec<_> = (0..1500).map(|_| call()).collect();
    let pages: Vec<_> = calls.iter().map(|call| ("A", call.as_str())).collect();
    let folder = Folder::new().with("dump.xml", export(&pages));
    let xml = folder.extra("-q dump2xml dump.xml").exits(0).stdout;
    assert_eq!(
        roxmltree::Document::parse(&xml)
            .unwrap()
            .root_element()
            .children()
            .filter(|it| it.is_element())
            .count(),
        1500
    );
}
