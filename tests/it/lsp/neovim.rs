//! A real client: Neovim, with the set-up that the manual gives.

use super::*;

#[test]
#[ignore = "needs Neovim"]
fn neovim_edits_a_language_and_its_source() {
    let manual = include_str!("../../../docs/editors.md");
    let setup = manual.split_once("```lua\n").unwrap().1.split_once("```").unwrap().0;
    let folder = Folder::new()
        .with("init.lua", setup)
        .with("session.lua", include_str!("session.lua"))
        .with("say.lng", SAY)
        .with(
            "hello.say",
            "{ macro \"hello\" => say \"é😀\";\r\n  hello }\r\nsay \"😀\" + + 1;\r\n",
        );
    let run = folder.shell(
        r#"PATH="$(dirname "$EXTRA"):$PATH" HOME="$PWD" nvim --headless -n -i NONE -u init.lua -c 'luafile session.lua'"#,
    );
    run.exits(0).prints(
        "error at 3, byte 13
in the block: hello import infix macro say { }
after it: import infix macro say {
defined at hello.say:1
hover: print('é😀');
errors after mending: 0
renamed: Program   = Command*
errors in the language: 0
the source, after an unsaved edit of the language: expected
",
    );
}
