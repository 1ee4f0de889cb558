//! No modules side by side import each other, directly or by way of others. A folder counts as one
//! module, with all that is in it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use regex_automata::meta::Regex;

type Module = Vec<String>;

/// The code of each module under `folder`, without comments.
fn read_modules(folder: &Path, parent: &[String], modules: &mut BTreeMap<Module, String>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let mut module = parent.to_vec();
        module.extend((!matches!(name, "mod" | "lib")).then(|| name.to_owned()));
        if path.is_dir() {
            read_modules(&path, &module, modules);
        } else if path.extension().unwrap() == "rs" {
            let text = fs::read_to_string(&path).unwrap();
            let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
            modules.insert(module, code.collect::<Vec<_>>().join("\n"));
        }
    }
}

/// The full paths that the `use` items of a module name.
fn imports(module: &[String], code: &str) -> Vec<Module> {
    let items = Regex::new(r"(?m)^(pub(\(.*\))? )?use [^;]*;").unwrap();
    let words = Regex::new(r"\w+|[{},;]").unwrap();
    let mut found = Vec::new();
    for item in items.find_iter(code) {
        let tree = code[item.range()].split_once("use ").unwrap().1;
        let (mut path, mut stems) = (module.to_vec(), Vec::new());
        for word in words.find_iter(tree).map(|word| &tree[word.range()]) {
            match word {
                "crate" => path.clear(),
                "super" => drop(path.pop()),
                "self" => {}
                "{" => stems.push(path.clone()),
                "}" | "," | ";" => {
                    found.push(path.clone());
                    stems.truncate(stems.len() - usize::from(word == "}"));
                    path = stems.last().cloned().unwrap_or_default();
                }
                name => path.push(name.to_owned()),
            }
        }
    }
    found
}

#[test]
fn no_modules_import_each_other() {
    let mut modules = BTreeMap::new();
    read_modules(&crate::support::root().join("src"), &[], &mut modules);
    let imports: BTreeMap<_, _> =
        modules.iter().map(|(it, code)| (it, imports(it, code))).collect();

    let mut edges = BTreeSet::new();
    for (&module, paths) in &imports {
        for path in paths {
            let depth = module.iter().zip(path).take_while(|(ours, theirs)| ours == theirs).count();
            let (Some(from), Some(to)) = (module.get(..=depth), path.get(..=depth)) else {
                continue;
            };
            // A name that the common parent has imported stands for the module that it came from.
            let passed_on =
                imports[&to[..depth].to_vec()].iter().filter(|it| it.last() == to.last());
            let origins = passed_on.filter_map(|it| it.get(..=depth)).chain([to]);
            let is_sibling = |it: &&[String]| {
                *it != from && it[..depth] == to[..depth] && modules.contains_key(*it)
            };
            edges.extend(origins.filter(is_sibling).map(|to| (from, to)));
        }
    }
    assert!(edges.len() > 100, "only {} imports were found", edges.len());

    // What is left once no more can be taken off either end lies on a circle, or between two.
    loop {
        let (users, used): (BTreeSet<_>, BTreeSet<_>) = edges.iter().copied().unzip();
        if edges.extract_if(.., |(from, to)| !used.contains(from) || !users.contains(to)).count()
            == 0
        {
            break;
        }
    }
    let mut circles = BTreeMap::<_, String>::new();
    for (from, to) in edges {
        let (name, parent) = from.split_last().unwrap();
        let folder = parent.iter().fold("src".to_owned(), |path, name| format!("{path}/{name}"));
        *circles.entry(folder).or_default() += &format!("{name} uses {}; ", to[parent.len()]);
    }
    assert!(circles.is_empty(), "{circles:#?}");
}
