% Usage: swipl same_terms.pl -- SOURCE TARGET...
% Prints `same`, `differs` or `unreadable` for each pair. The source is read with the operators
% that it declares, and the target with the standard ones alone.

:- initialization(main, main).

main([]).
main([Source, Target|Rest]) :-
    (   terms(Source, declare, Wanted)
    ->  (   terms(Target, ignore, Found), Found =@= Wanted
        ->  writeln(same)
        ;   writeln(differs)
        )
    ;   writeln(unreadable)
    ),
    main(Rest).

terms(File, Mode, Terms) :-
    gensym(reader, Module),
    setup_call_cleanup(open(File, read, In, [encoding(utf8)]),
                       catch(( skip_script_line(In), read_all(In, Module, Mode, Terms) ), _, fail),
                       close(In)).

skip_script_line(In) :- peek_string(In, 2, "#!") -> skip(In, 0'\n) ; true.

read_all(In, Module, Mode, Terms) :-
    read_term(In, Term, [module(Module)]),
    (   Term == end_of_file
    ->  Terms = []
    ;   Terms = [Term|More],
        forall(( Mode == declare, subsumes_term(:-(_), Term), arg(1, Term, Goal),
                 operator(Goal, op(Priority, Type, Names)), strip_module(Names, _, Bare) ),
               op(Priority, Type, Module:Bare)),
        read_all(In, Module, Mode, More)
    ).

operator(Goal, _) :- var(Goal), !, fail.
operator(op(P, T, N), op(P, T, N)).
operator((A, B), Op) :- operator(A, Op) ; operator(B, Op).
operator(module(_, List), Op) :- member(Goal, List), operator(Goal, Op).
operator(use_module(_, List), Op) :- is_list(List), member(Goal, List), operator(Goal, Op).
