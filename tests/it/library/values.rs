//! Returned values, and a program's own functions.

use extra::Value::{Integer, List, Real, Text};
use extra::{Error, Language, Loader, Options, Value};

use super::language;
use crate::examples::built_example;
use crate::support::{Folder, Run};

fn value(language: &Language, source: &str) -> Result<Value, Error> {
    language.evaluate(&Options::new(), source.as_bytes())
}

#[test]
fn the_starting_rule_gives_its_value_or_its_output() {
    let returning = language("[Rules]\nA = `unseen` { return [1, 2.5, 99|char, \"s\", `o`, []] }");
    let texts = ["c", "s", "o"].map(|text| Text(text.into()));
    let wanted = [&[Integer(1), Real(2.5)], &texts[..], &[List(vec![])]].concat();
    assert_eq!(value(&returning, "").unwrap(), List(wanted));
    assert_eq!(value(&language("[Rules]\nA = `seen`"), "").unwrap(), Text("seen".into()));
}

#[test]
fn a_value_that_is_too_deep_or_too_large_is_refused() {
    let deep = language("[Rules]\nA = \"(\" a:A { return [a] } | { return 0 }");
    assert!(value(&deep, &"(".repeat(100_000)).unwrap_err().to_string().contains("nests deeper"));
    let doubled =
        language("[Rules]\nA = \"(\" a:A { return [a, a] } | { return \"x\"|repeat(100000) }");
    assert!(value(&doubled, &"(".repeat(60)).unwrap_err().to_string().contains("max-held-text"));
}

fn with_functions(text: &str) -> Result<Language, Error> {
    let loader =
        Loader::new().function("swap", 2, |all| Ok(List(all.iter().rev().cloned().collect())));
    let loader = loader.function("tag", 0, |_| Ok(Text("<b>".into())));
    let loader = loader.function("nan", 0, |_| Ok(Real(f64::NAN)));
    let loader = loader.function("even", 1, |all| match all {
        [Text(text)] => Ok(Integer((text.len() % 2 == 0).into())),
        _ => Err("expected a text".into()),
    });
    loader.text("test.lng", text)
}

#[test]
fn functions_are_called_from_actions_and_templates() {
    let language = with_functions(
        r#"[Language]
        Escape = xml
        [Tokens]
        word = /[a-z]+/
        [Rules]
        A = (w:word { emit even(w) ? swap(1, [2])[0][0] : tag() } | "?" { even(1) } | "!" `${nan()}`)*
        [Templates]
        tag() = `a stand-in`"#,
    )
    .unwrap();
    assert_eq!(language.translate_str("ab c").unwrap(), "2&lt;b&gt;");
    let error = language.translate_str("ab\n ? c").unwrap_err().to_string();
    assert!(error.starts_with("error[E406]: expected a text\n --> <source>:2:2"), "{error}");
    assert!(language.translate_str("!").unwrap_err().to_string().contains("not finite"));
}

#[test]
fn a_wrong_call_of_a_function_is_found_at_load() {
    let error =
        |call| with_functions(&format!("[Rules]\nA = `${{{call}}}`")).unwrap_err().to_string();
    assert!(error("swap(1)").contains("the function `swap` has 2 parameter(s), not 1"));
    assert!(error("swab(1, 2)").contains("did you mean `swap`?"));
}

#[test]
fn the_example_reads_a_configuration_into_structs() {
    let sample = include_str!("../../../examples/config/source.conf");
    let source = sample.replace(r#""example.org""#, r#"env("SHOP_DOMAIN")"#);
    let (folder, program) = (Folder::new().with("shop.conf", source), built_example("config"));
    let mut command = folder.command(&program);
    command.arg("shop.conf").env_remove("SHOP_DOMAIN");
    Run::from(command.output().unwrap())
        .exits(1)
        .says("`SHOP_DOMAIN` is not set")
        .says("shop.conf:");
    Run::from(command.env("SHOP_DOMAIN", "a.test").output().unwrap()).exits(0).prints(
        "Fish & \"chips\" (Production)
  shop: https://shop.a.test:443, run by root, gives up after 30 s, backs []
  stock: https://stock.a.test:8080, run by anyone, gives up after 150 s, backs [\"https://shop.a.test:443\"]
",
    );
}
