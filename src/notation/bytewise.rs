//! Compiles a token's regex for text that is known to be UTF-8.
//!
//! A class that holds every character outside ASCII, such as `[^<]`, need not check their bytes.
//! It becomes one byte and any continuation bytes. Nothing else starts with a continuation byte, so
//! the longest match is the same; and the automaton has one state for the class instead of nine.

use regex_automata::nfa::thompson::{self, Compiler, NFA};
use regex_syntax::hir::{
    Class, ClassBytes, ClassBytesRange, ClassUnicode, Hir, HirKind, Repetition,
};

thread_local! {
    /// A new compiler clears a large table for its first Unicode class.
    static COMPILER: Compiler = {
        let mut compiler = Compiler::new();
        compiler.configure(thompson::Config::new().which_captures(thompson::WhichCaptures::Implicit));
        compiler
    };
}

pub(super) fn compile(hir: &Hir) -> Option<NFA> {
    // A word boundary could be found inside a character.
    let rewritten = (!hir.properties().look_set().contains_word()).then(|| rewrite(hir));
    COMPILER.with(|compiler| compiler.build_from_hir(rewritten.as_ref().unwrap_or(hir)).ok())
}

fn rewrite(hir: &Hir) -> Hir {
    match hir.kind() {
        HirKind::Class(Class::Unicode(class)) if holds_all_beyond_ascii(class) => {
            let bytes = |ranges: Vec<_>| Hir::class(Class::Bytes(ClassBytes::new(ranges)));
            let ascii = class.iter().take_while(|range| range.start().is_ascii());
            let ascii = ascii.map(|range| {
                ClassBytesRange::new(range.start() as u8, range.end().min('\x7f') as u8)
            });
            let first = bytes(ascii.chain([ClassBytesRange::new(0xc0, 0xff)]).collect());
            let sub = Box::new(bytes(vec![ClassBytesRange::new(0x80, 0xbf)]));
            Hir::concat(vec![
                first,
                Hir::repetition(Repetition { min: 0, max: None, greedy: true, sub }),
            ])
        }
        HirKind::Repetition(repetition) => {
            Hir::repetition(repetition.with(rewrite(&repetition.sub)))
        }
        HirKind::Capture(group) => rewrite(&group.sub),
        HirKind::Concat(parts) => Hir::concat(parts.iter().map(rewrite).collect()),
        HirKind::Alternation(parts) => Hir::alternation(parts.iter().map(rewrite).collect()),
        _ => hir.clone(),
    }
}

fn holds_all_beyond_ascii(class: &ClassUnicode) -> bool {
    class.ranges().last().is_some_and(|last| last.start() <= '\u{80}' && last.end() == char::MAX)
}
