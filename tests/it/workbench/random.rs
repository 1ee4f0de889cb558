//! Seeded random grammars against a recogniser that lists every short word.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::*;

const LONGEST: usize = 4;
const TERMINALS: [char; 3] = ['a', 'b', 'c'];

/// One-letter rules for up to four nonterminals.
pub fn random_rules(rng: &mut Rng) -> Vec<(char, String)> {
    let nonterminals = &['S', 'A', 'B', 'C'][..rng.usize(1..=4)];
    let (shortest, terminal_odds) = (rng.usize(0..=1), rng.f32().mul_add(0.4, 0.4));
    let mut rules = Vec::new();
    for &left in nonterminals {
        for _ in 0..rng.usize(1..=3) {
            let right = (0..rng.usize(shortest..=3)).map(|_| {
                let pool = if rng.f32() < terminal_odds { &TERMINALS[..] } else { nonterminals };
                pool[rng.usize(..pool.len())]
            });
            rules.push((left, right.collect()));
        }
    }
    rules
}

pub fn random_grammar(seed: u64) -> String {
    let rules = random_rules(&mut Rng::with_seed(seed));
    let spaced = |right: &str| right.chars().flat_map(|symbol| [' ', symbol]).collect::<String>();
    rules.iter().map(|(left, right)| format!("{left} ->{}\n", spaced(right))).collect()
}

/// Every word of the language, cut after `LONGEST + 1` terminals.
pub fn language(analysis: &Value) -> BTreeSet<String> {
    let rules = analysis["rules"].as_array().unwrap();
    let mut sets: BTreeMap<_, _> =
        rules.iter().map(|rule| (rule["left"].as_str().unwrap(), BTreeSet::new())).collect();
    let mut grew = true;
    while std::mem::take(&mut grew) {
        for rule in rules {
            let mut heads = BTreeSet::from([String::new()]);
            for symbol in rule["right"].as_array().unwrap().iter().map(|it| it.as_str().unwrap()) {
                let terminal = BTreeSet::from([symbol.to_owned()]);
                let tails = sets.get(symbol).unwrap_or(&terminal);
                let mut longer = BTreeSet::new();
                for head in &heads {
                    let room = LONGEST + 1 - head.len();
                    let tails = tails.iter().take(if room == 0 { 1 } else { usize::MAX });
                    longer.extend(tails.map(|tail| head.clone() + &tail[..room.min(tail.len())]));
                }
                heads = longer;
            }
            let set = sets.get_mut(rule["left"].as_str().unwrap()).unwrap();
            heads.into_iter().for_each(|word| grew |= set.insert(word));
        }
    }
    sets.remove(analysis["start"].as_str().unwrap()).unwrap()
}

fn is_prefix(language: &BTreeSet<String>, prefix: &str) -> bool {
    language.iter().any(|word| word.starts_with(prefix))
}

/// The short words of the language, and every way to go wrong from a prefix of one.
pub fn probes(language: &BTreeSet<String>) -> BTreeSet<String> {
    let prefixes =
        language.iter().flat_map(|word| (0..=word.len().min(LONGEST - 1)).map(|end| &word[..end]));
    let longer = prefixes.flat_map(|prefix| TERMINALS.map(|next| format!("{prefix}{next}")));
    longer.chain([String::new()]).collect()
}

/// Replays a left or right parse as a derivation.
fn derive(parse: &Value, is_left: bool) -> String {
    let mut numbers: Vec<_> = parse["parse"].as_array().unwrap().iter().collect();
    if !is_left {
        numbers.reverse();
    }
    let mut form = "S".to_owned();
    for number in numbers {
        let rule = &parse["rules"][number.as_u64().unwrap() as usize - 1];
        let at =
            if is_left { form.find(char::is_uppercase) } else { form.rfind(char::is_uppercase) };
        let at = at.unwrap();
        assert_eq!(rule["left"], form[at..=at]);
        form.replace_range(at..=at, &words(&rule["right"]).replace(' ', ""));
    }
    form
}

#[test]
fn earley_accepts_just_the_language_of_any_grammar() {
    let mut options = options(Format::Json);
    options.trees = Some(3);
    for seed in 3000..3200 {
        let text = random_grammar(seed);
        let (grammar, language) = (grammar(&text), language(&analysis(&text)));
        for word in probes(&language).iter().filter(|_| !language.is_empty()) {
            println!("{text}on {word:?}");
            let parse = json(&workbench::earley(&grammar, word, &options).unwrap().report);
            check(&parse, word, &language, Method::Ll1, 1);
        }
    }
}

/// Checks the verdict on a word, its derivation, and the place and expected set of an error.
fn check(parse: &Value, word: &str, language: &BTreeSet<String>, method: Method, k: usize) {
    assert_eq!(parse["accepted"], language.contains(word));
    if language.contains(word) {
        let is_left = matches!(method, Method::Kind | Method::Ll1 | Method::Llk);
        return assert_eq!(derive(parse, is_left), word);
    } else if method == Method::ShiftReduce || k > 1 {
        return;
    }
    let read = &word[..parse["error"]["position"].as_u64().unwrap() as usize];
    let next = TERMINALS.iter().filter(|next| is_prefix(language, &format!("{read}{next}")));
    let mut expected: Vec<_> =
        next.chain(language.contains(read).then_some(&'$')).copied().collect();
    let mut told: Vec<_> = words(&parse["error"]["expected"]).replace(' ', "").chars().collect();
    expected.sort_unstable();
    told.sort_unstable();
    assert_eq!(told, expected);
    assert!(read == word || !is_prefix(language, &word[..=read.len()]));
}

#[test]
fn every_method_that_fits_accepts_just_the_language() {
    let mut fitted = BTreeMap::<_, usize>::new();
    for seed in 0..250 {
        let (text, mut options) = (random_grammar(seed), options(Format::Json));
        let k = 1 + seed as usize % 3;
        options.k = Some(k);
        let (grammar, analysis) = (grammar(&text), json(&report(&text, None, &options)));
        let language = language(&analysis);
        for &method in
            Method::ALL.iter().filter(|it| analysis["methods"][it.name()]["fits"] == true)
        {
            *fitted.entry(method.name()).or_default() += usize::from(language.len() > 1);
            let k = if matches!(method, Method::Kind | Method::Llk) { k } else { 1 };
            let saved = workbench::analyze(&grammar, Some(method), &super::options(Format::Table));
            let saved = saved.ok().map(|text| table(&text));
            for word in probes(&language) {
                println!("{text}{} with k = {k} on {word:?}", method.name());
                let parse =
                    json(&workbench::parse(&grammar, &word, method, &options).unwrap().report);
                check(&parse, &word, &language, method, k);
                if let Some(saved) = &saved {
                    let again = json(&saved.parse(&word, &options).unwrap().report);
                    assert_eq!(
                        [&again["accepted"], &again["parse"]],
                        [&parse["accepted"], &parse["parse"]]
                    );
                }
            }
        }
    }
    assert!(fitted.len() == Method::ALL.len() && fitted.values().all(|&n| n >= 15), "{fitted:?}");
}

#[test]
fn sets_verdicts_and_conflicts_agree_with_the_language() {
    for seed in 1000..1500 {
        let (text, mut options) = (random_grammar(seed), options(Format::Json));
        options.k = Some(2);
        let analysis = json(&report(&text, None, &options));
        let language = language(&analysis);
        let starts = language.iter().filter(|it| !it.is_empty()).map(|it| &it[..it.len().min(2)]);
        let first = analysis["first_k"]["S"].as_array().unwrap().iter();
        let first: BTreeSet<_> = first.map(|word| words(word).replace(' ', "")).collect();
        assert_eq!(first, starts.map(String::from).collect(), "{text}");

        let fits = |method: &str| analysis["methods"][method]["fits"] == true;
        for (narrow, wide) in [
            ("lr0", "slr1"),
            ("slr1", "lalr1"),
            ("lalr1", "lr1"),
            ("shift-reduce", "lalr1"),
            ("ll1", "lr1"),
            ("ll1", "llk"),
            ("llk", "kind"),
        ] {
            assert!(!fits(narrow) || fits(wide), "{narrow} but not {wide}:\n{text}");
        }
        for method in ["kind", "ll1", "llk", "lr0", "lalr1", "lr1"] {
            for conflict in analysis["methods"][method]["conflicts"].as_array().unwrap() {
                let input = words(&conflict["input"]).replace(' ', "");
                let input = &input[..input.len().min(LONGEST + 1)];
                assert!(is_prefix(&language, input), "{method}: {conflict}\n{text}");
            }
        }
    }
}

#[test]
fn transformations_keep_the_language_and_do_their_job() {
    for seed in 2000..2400 {
        let text = random_grammar(seed);
        let sets = |text: &str| json(&report(text, Some(Method::Ll1), &options(Format::Json)));
        let before = language(&sets(&text));
        let chosen = Transformation::ALL.iter().enumerate().filter(|(bit, _)| seed >> bit & 1 == 1);
        let chosen: Vec<_> = chosen.map(|(_, &transformation)| transformation).collect();
        let Ok(changed) = workbench::transform(&grammar(&text), &chosen, &Options::default())
        else {
            assert!(before.is_empty(), "{text}");
            continue;
        };
        println!("{text}becomes by {chosen:?}\n{changed}");
        let after = sets(&changed);
        assert_eq!(language(&after), before);
        if chosen.contains(&Transformation::Reduce) {
            assert_eq!(words(&after["unproductive"]) + &words(&after["unreachable"]), "");
        }
        if chosen.contains(&Transformation::RemoveLeftRecursion) {
            assert_eq!(words(&after["left_recursion"]), "");
        }
        if chosen.contains(&Transformation::LeftFactor) {
            let rules = after["rules"].as_array().unwrap();
            let starts = rules.iter().map(|it| (it["left"].as_str(), it["right"][0].as_str()));
            assert_eq!(starts.collect::<BTreeSet<_>>().len(), rules.len());
        }
    }
}

/// Splices pieces of the notations into good files. Any outcome will do but a panic or a hang.
#[test]
fn damaged_files_are_refused_or_read() {
    let saved = report(SUMS, Some(Method::ShiftReduce), &options(Format::Table));
    let pieces: Vec<_> =
        "' \" | -> \n %% %prec { } /* < \\ é $ ε r1 s acc 0 : ; . %token E <A> ‹ › 1)"
            .split(' ')
            .collect();
    let mut rng = Rng::with_seed(7);
    for original in [
        SUMS,
        "S->aS'b|'|'\nS'->ε",
        "1) ‹a b› → (‹a b›,<A>)\n2) <A> → x",
        reading::CALCULATOR,
        &saved,
    ]
    .repeat(250)
    {
        let mut text = original.to_owned();
        for _ in 0..rng.usize(1..4) {
            let start = text.floor_char_boundary(rng.usize(..=text.len()));
            let end = text.floor_char_boundary(start + rng.usize(..4));
            text.replace_range(start..end, pieces[rng.usize(..pieces.len())]);
        }
        let options = Options::default();
        let outcome = match original == saved {
            true => Table::from_text("t", &text, &options)
                .and_then(|it| it.parse("id+id*(id)", &options))
                .map(drop),
            false => Grammar::from_text("g", &text, &options).map(|grammar| {
                workbench::analyze(&grammar, None, &options).unwrap();
                super::grammar(&workbench::transform(&grammar, &[], &options).unwrap());
            }),
        };
        let errors = outcome.err().map(|error| error.diagnostics().to_vec()).unwrap_or_default();
        assert!(errors.iter().all(|error| error.place().is_some()), "{text}\n{errors:?}");
    }
}
