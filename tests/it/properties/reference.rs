//! A translator that tries every way through a grammar, with no lookahead and no rule trees.

use std::collections::{BTreeMap, BTreeSet};

use super::model::{Grammar, Item, Kind, TERMINALS, rounds, source};

/// One way, as far as it has come.
#[derive(Clone, Default)]
struct Way {
    at: usize,
    output: String,
    count: usize,
    labels: BTreeMap<usize, String>,
}

struct Search<'a> {
    grammar: &'a Grammar,
    word: &'a [usize],
    /// What any way wanted at each position.
    wanted: Vec<BTreeSet<String>>,
}

/// The translation, or the first token that no way can read and all that could stand there.
pub fn translate(grammar: &Grammar, word: &[usize]) -> Result<String, (usize, BTreeSet<String>)> {
    let mut search = Search { grammar, word, wanted: vec![BTreeSet::new(); word.len() + 1] };
    let mut whole = Vec::new();
    for way in search.nonterminal(0, &Way::default()) {
        search.wanted[way.at].insert("the end of input".to_owned());
        whole.extend((way.at == word.len()).then_some(way.output));
    }
    assert!(whole.len() <= 1, "{:?} is ambiguous in\n{}", source(word), grammar.text());
    let mut wanted = search.wanted.into_iter().enumerate();
    whole.pop().ok_or_else(|| wanted.rfind(|(_, wanted)| !wanted.is_empty()).unwrap())
}

fn is_spelt(kind: &Kind) -> bool {
    match kind {
        Kind::Group(inner, _) => inner.iter().flatten().all(|item| is_spelt(&item.kind)),
        _ => matches!(kind, Kind::Terminal(_)),
    }
}

impl Search<'_> {
    fn nonterminal(&mut self, head: usize, from: &Way) -> Vec<Way> {
        let rules = self.grammar.rules.iter().filter(|rule| rule.head == head);
        let (tails, firsts): (Vec<_>, Vec<_>) = rules.partition(|rule| rule.is_left_recursive());
        let fresh = |way: &Way| Way { labels: BTreeMap::new(), ..way.clone() };
        let mut pending: Vec<_> =
            firsts.iter().flat_map(|rule| self.items(&rule.items, fresh(from))).collect();
        let mut done = Vec::new();
        while let Some(way) = pending.pop() {
            for tail in &tails {
                let mut round = fresh(&way);
                if let Some(label) = tail.items[0].label {
                    round.labels.insert(label, round.output.split_off(from.output.len()));
                }
                pending.extend(self.items(&tail.items[1..], round));
            }
            done.push(Way { labels: from.labels.clone(), ..way });
        }
        done
    }

    fn items(&mut self, items: &[Item], from: Way) -> Vec<Way> {
        items.iter().fold(vec![from], |ways, item| {
            ways.iter().flat_map(|way| self.labelled(item, way)).collect()
        })
    }

    fn labelled(&mut self, item: &Item, from: &Way) -> Vec<Way> {
        let mut ways = self.item(&item.kind, from.clone());
        for (way, label) in ways.iter_mut().zip(std::iter::from_fn(|| item.label)) {
            let value = match is_spelt(&item.kind) {
                true => source(&self.word[from.at..way.at]),
                false => way.output.split_off(from.output.len()),
            };
            way.labels.insert(label, value);
        }
        ways
    }

    fn item(&mut self, kind: &Kind, mut way: Way) -> Vec<Way> {
        match kind {
            Kind::Terminal(terminal) => {
                self.wanted[way.at].insert(TERMINALS[*terminal].replace('7', "n"));
                if self.word.get(way.at) != Some(terminal) {
                    return Vec::new();
                }
                way.at += 1;
            }
            Kind::Nonterminal(head) => return self.nonterminal(*head, &way),
            Kind::Group(alternatives, mark) => return self.group(alternatives, rounds(mark), &way),
            Kind::Write(digit, labels) => {
                way.output += &digit.to_string();
                for label in labels {
                    way.output += &format!("[{}]", way.labels.get(label).map_or("", |it| it));
                }
            }
            Kind::Count(_) => {
                way.count += 1;
                way.output += &way.count.to_string();
            }
        }
        vec![way]
    }

    fn group(
        &mut self,
        inner: &[Vec<Item>],
        (least, most): (usize, usize),
        from: &Way,
    ) -> Vec<Way> {
        let (mut pending, mut done) = (vec![(0, from.clone())], Vec::new());
        while let Some((count, way)) = pending.pop() {
            for items in inner.iter().filter(|_| count < most) {
                let round = Way { labels: from.labels.clone(), ..way.clone() };
                pending.extend(self.items(items, round).into_iter().map(|way| (count + 1, way)));
            }
            // `(x | )?` has one way to be empty, not two.
            let is_repeat = count == 0 && inner.iter().any(Vec::is_empty);
            done.extend((count >= least && !is_repeat).then_some(way));
        }
        done
    }
}
