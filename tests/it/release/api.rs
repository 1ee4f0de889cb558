//! A program written against release 0.1.0, which names every public item with its types. It must
//! compile as it is. Each struct of that release has a private field or is `#[non_exhaustive]`, as
//! is each enum, so it has no struct literal and no match without `_`.

use std::fmt::{Debug, Display};
use std::io;
use std::panic::{RefUnwindSafe, UnwindSafe};

use extra::workbench::{self, Format, Grammar, Method, Notation, Parse, Table, Transformation};
use extra::{
    Bundled, Diagnostic, Error, ErrorKind, Language, Limit, Limits, Loader, Notice, Options, Place,
    Summary, TreeFormat, exelib,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::data;

/// Compiles only if each type has all those traits.
macro_rules! implement {
    ($($type:ty),+ => $($bound:tt)+) => {{
        fn check<T: $($bound)+>() {}
        $(check::<$type>();)+
    }};
}

const _: fn() = || {
    implement!(Language, Loader, Options, Limits, Bundled, Diagnostic, Place, Error, Summary,
        Notice<'static>, Parse, workbench::Options, exelib::Value
        => Debug + Clone + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static);
    implement!(Grammar, Table, exelib::State, exelib::Error => Debug + Send + Sync + 'static);
    implement!(ErrorKind, Limit, Limits, TreeFormat, Summary, Method, Format, Notation,
        Transformation => Debug + Copy + Eq + Send + Sync);
    implement!(Bundled, Notice<'static> => Copy);
    implement!(Diagnostic, Place => Eq);
    implement!(Loader, Options, Limits, Summary, Format, Grammar, workbench::Options => Default);
    implement!(Error, Diagnostic, exelib::Error => std::error::Error + Display);
    implement!(exelib::Value, exelib::State => Serialize + DeserializeOwned);
    implement!(exelib::Error => From<io::Error>);
};

const WORDS: &str = r#"
[Language]
ErrorRecovery = Yes
PutBadChar = No
[Variables]
before = ""
[Tokens]
word = /\pL+/
[Rules]
Words = (w:word `${@before}${w}` | "!" { warn "loud" } | "." { pragma-breakpoint "stop" })*
"#;

#[test]
fn languages_load_and_translate() -> Result<(), Error> {
    let loader: Loader = Loader::new().encoding("utf-8").limits(Limits::default());
    let language: Language = loader.file(data("workbench/calculator.lng"))?;
    let warnings: &[Diagnostic] = language.diagnostics();
    let (dump, listing): (String, String) = (language.dump(), language.listing());
    assert!(warnings.is_empty() && dump.contains("Atom") && listing.contains("Atom"));

    let mut target = Vec::new();
    let summary: Summary = language.translate(&b"1+2;\n3;\n"[..], &mut target)?;
    let Summary { lines, errors, warnings, .. } = summary;
    assert_eq!(([lines, errors, warnings], &target[..]), ([2_usize, 0, 0], &b"3\n3\n"[..]));

    let shared: Language = Loader::default().bundled("json2xml")?;
    let target: String =
        std::thread::spawn(move || shared.translate_str("true")).join().unwrap()?;
    assert_eq!(target, "<true/>\n");
    Ok(())
}

#[test]
fn options_and_notices() -> Result<(), Error> {
    let language = Loader::new().text("words.lng", WORDS)?;
    let options: Options = Options::new()
        .source_name("in")
        .encoding("windows-1250")
        .limits(Limits::default())
        .allow_exec(false)
        .set("before", ">")
        .trace(true);
    let (mut target, mut heard, mut steps, mut breakpoints) = (Vec::new(), Vec::new(), 0, 0);
    let notify = |notice: Notice<'_>| match notice {
        Notice::Diagnostic(found) => heard.push(found.clone()),
        Notice::Debug(line) => steps += str::lines(line).count(),
        Notice::Breakpoint(_) => breakpoints += 1,
        _ => {}
    };
    let summary =
        language.translate_with(&options, &b"k\xf9\xf2 ! . a ?"[..], &mut target, notify)?;
    assert_eq!((&target[..], summary.errors, summary.warnings), (">kůň>a".as_bytes(), 1, 1));
    assert!(steps > 0 && breakpoints == 1);
    assert_eq!(heard.iter().map(Diagnostic::code).collect::<Vec<_>>(), ["W401", "E301"]);
    assert_eq!(heard[1].place().map(Place::file), Some("in"));

    for (format, start) in [(TreeFormat::Json, b'{'), (TreeFormat::Xml, b'<')] {
        let mut tree = Vec::new();
        language.translate_with(&Options::default().tree(format), &b"a"[..], &mut tree, |_| {})?;
        assert_eq!(tree[0], start);
    }
    Ok(())
}

#[test]
fn errors_tell_their_kind_and_place() {
    let calculator = Loader::new().file(data("workbench/calculator.lng")).unwrap();
    let error: Error = calculator.translate_str("1;\n2 34;").unwrap_err();
    let found: &Diagnostic = &error.diagnostics()[0];
    let place: &Place = found.place().unwrap();
    assert_eq!((error.kind(), found.code(), found.is_error()), (ErrorKind::Source, "E303", true));
    assert_eq!([place.line(), place.column(), place.width()], [2_usize, 3, 2]);
    let (plain, colored): (String, String) = (found.render(false), found.render(true));
    assert!(plain.contains(found.message()) && colored.contains('\x1b'));
    assert_eq!([found.to_string(), error.to_string()], [plain.clone(), plain]);

    assert_eq!(
        Loader::new().text("bad", "[Rules]\nS = T").unwrap_err().kind(),
        ErrorKind::Language
    );
    assert_eq!(Loader::new().bundled("missing").unwrap_err().kind(), ErrorKind::Usage);
    assert_eq!(Loader::new().file("missing.lng").unwrap_err().kind(), ErrorKind::Io);

    let cause = io::Error::other("no room");
    assert_eq!(Diagnostic::unreadable("it", &cause).code(), "E001");
    assert_eq!(Diagnostic::unwritable("it", &cause).code(), "E002");
    let usage: Diagnostic = Diagnostic::usage("no such colour", "pick one").suggest("rad", ["red"]);
    assert!(usage.code() == "E004" && usage.to_string().contains("`red`"));
}

#[test]
fn limits_keep_their_flags_and_numbers() {
    let released = [
        (Limit::Depth, "max-depth"),
        (Limit::Instructions, "max-instructions"),
        (Limit::ValueSize, "max-value-size"),
        (Limit::Values, "max-values"),
        (Limit::Changes, "max-changes"),
        (Limit::Analysis, "max-analysis"),
        (Limit::RegexSize, "max-regex-size"),
        (Limit::Nesting, "max-nesting"),
        (Limit::HeldText, "max-held-text"),
    ];
    let (all, mut limits): (&'static [Limit], _) = (Limit::ALL, Limits::default());
    for (number, (limit, flag)) in released.into_iter().enumerate() {
        let texts: [&'static str; 2] = [limit.flag(), limit.description()];
        assert!(all.contains(&limit) && texts[0] == flag && !texts[1].is_empty());
        limits.set(limit, number);
        assert_eq!([limits.get(limit), limit as usize], [number; 2]);
    }
}

#[test]
fn bundled_files_are_listed() {
    let json: Bundled = extra::bundled().find(|it| it.name() == "json2xml").unwrap();
    let texts: [&'static str; 4] = [json.name(), json.text(), json.summary(), json.sample()];
    assert!(texts.iter().all(|text| !text.is_empty()));
    let file: Option<&'static str> = extra::bundled_file("json2xml.lng");
    assert_eq!(file, Some(json.text()));
}

#[test]
fn the_workbench_keeps_its_names() {
    macro_rules! names {
        ($type:ident: $($variant:ident $name:literal),+) => {$(
            let (all, name): (&'static [$type], &'static str) = ($type::ALL, $type::$variant.name());
            assert!(all.contains(&$type::$variant) && name == $name);
            assert_eq!($type::from_name($name), Some($type::$variant));
        )+};
    }
    names!(Method: Kind "kind", Ll1 "ll1", Llk "llk", Lr0 "lr0", Slr1 "slr1", Lalr1 "lalr1",
        Lr1 "lr1", ShiftReduce "shift-reduce");
    names!(Format: Text "text", Json "json", Markdown "markdown", Latex "latex", Dot "dot",
        Table "table");
    names!(Notation: Spaced "spaced", Compact "compact");
    names!(Transformation: Reduce "reduce", RemoveLeftRecursion "remove-left-recursion",
        LeftFactor "left-factor");
}

#[test]
fn the_workbench_analyzes_parses_and_transforms() -> Result<(), Error> {
    let mut options = workbench::Options::default();
    options.encoding = Some(String::from("utf-8"));
    options.notation = Some(Notation::Spaced);
    options.k = Some(1_usize);
    options.conflicts = Some(1_usize);
    (options.tables, options.steps, options.limits) = (true, false, Limits::default());

    let sums: Grammar = Grammar::open(data("workbench/sums.txt"), &options)?;
    let report: String = workbench::analyze(&sums, None, &options)?;
    assert!(report.contains("LALR(1)"));
    let Parse { accepted, report, .. } = workbench::parse(&sums, "id + id", Method::Lr1, &options)?;
    assert!(accepted && String::len(&report) > 0);

    let slip = Grammar::from_text("slip", "S -> a | Missing", &options)?;
    let warnings: &[Diagnostic] = slip.warnings();
    assert_eq!(warnings[0].code(), "W601");
    let useless = Grammar::from_text("useless", "S -> a\nT -> b", &options)?;
    assert_eq!(workbench::transform(&useless, &[Transformation::Reduce], &options)?, "S -> a\n");

    let stored: Table = Table::open(data("workbench/lalr1.table"), &options)?;
    options.format = Format::Table;
    let text = workbench::analyze(&sums, Some(Method::Slr1), &options)?;
    options.format = Format::Text;
    for table in [stored, Table::from_text("fresh", &text, &options)?] {
        let warnings: &[Diagnostic] = table.warnings();
        assert!(warnings.is_empty() && table.parse("id * id", &options)?.accepted);
    }
    Ok(())
}

#[test]
fn an_outside_program_gets_the_same_state() -> Result<(), exelib::Error> {
    use exelib::{Error, State, Value};

    let stored = r#"{"registers": [{"string": "a"}, {"identifier": "b"}, null],
        "stack": [{"integer": 1}, {"real": 2.5}, {"character": "c"}, {"output": "d"}]}"#;
    let mut state: State = serde_json::from_str(stored).unwrap();
    assert_eq!(state.register(0)?, &Value::String("a".to_owned()));
    assert_eq!(state.register(1)?, &Value::Identifier("b".to_owned()));
    assert!(matches!(state.register(2), Err(Error::Unset)));
    assert!(matches!(state.set_register(3, Value::Integer(0)), Err(Error::NoRegister(3_usize))));
    assert_eq!(state.top()?, &Value::Output("d".to_owned()));
    state.push(Value::Integer(7_i64));
    let popped: Vec<Value> = std::iter::from_fn(|| state.pop().ok()).collect();
    assert_eq!(popped[2..], [Value::Character('c'), Value::Real(2.5_f64), Value::Integer(1)]);
    assert!(state.is_empty() && matches!(state.pop(), Err(Error::EmptyStack)));
    // No translator has started this process.
    assert!(matches!(state.close(), Err(Error::File(_))));
    assert!(matches!(State::open(), Err(Error::NoState)));
    Ok(())
}
