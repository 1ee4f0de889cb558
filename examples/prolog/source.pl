:- module(rules, [proves/1, op(700, xfx, ===>)]).

% From here on these words are syntax.
:- op(900, fx, if), op(890, xfx, then).
:- op(300, xfy, and), op(200, yf, !).

:- dynamic fact/1.

if rains and cold then snows.
N! ===> N * (N - 1)! :- N > 0.

proves(A and B) :- !, proves(A), proves(B).
proves(Goal) :- fact(Goal) ; (if Cause then Goal), proves(Cause).

% And now `and` is a plain atom again.
:- op(0, xfy, and).
words([and, -, 'it''s', "text" | _], -1, - 1).
