//! Starting, ending and cancelling, and messages that make no sense.

use std::io::Write;

use super::*;

/// Under a raised limit, `spin` takes for ever.
const SPINS: &str = "[Rules]\nS = (\"spin\" { while 1 { } } | \"rest\")*";

fn spinning_editor() -> Editor {
    Editor::new(Folder::new().with("it.lng", SPINS), "it.lng --max-instructions 1000000000000000")
}

fn ask_for_colours(editor: &mut Editor) -> i32 {
    let document = json!({ "textDocument": { "uri": editor.uri("in") } });
    editor.client.ask("textDocument/semanticTokens/full", document)
}

#[test]
fn the_exit_code_tells_whether_shutdown_came_first() {
    for (shuts_down, code) in [(true, 0), (false, 1)] {
        let client = &mut Editor::new(Folder::new(), "--stdio").client;
        if shuts_down {
            let id = client.ask("shutdown", Value::Null);
            assert_eq!(client.answer(id).unwrap(), Value::Null);
        }
        client.tell("exit", Value::Null);
        assert_eq!(client.server.wait().unwrap().code(), Some(code));
    }
    Folder::new().extra("lsp mimi").exits(2).says("did you mean `mini`");
}

#[test]
fn nonsense_is_refused_and_the_server_goes_on() {
    let mut editor = Editor::of(SAY);
    let client = &mut editor.client;
    client.server.stdin.as_mut().unwrap().write_all(b"Content-Length: 3\r\n\r\n{{{").unwrap();
    client.tell("textDocument/didChange", json!(7));
    for (method, code) in [("no/such", -32601), ("textDocument/hover", -32602)] {
        let id = client.ask(method, json!({}));
        assert_eq!(client.answer(id).unwrap_err().code, code);
    }
    editor.write("in", "say 😀;");
    for (line, character) in [(0, 5), (0, 99), (u32::MAX, u32::MAX)] {
        let position = json!({ "line": line, "character": character });
        let parameters =
            json!({ "textDocument": { "uri": editor.uri("in") }, "position": position });
        let id = editor.client.ask("textDocument/completion", parameters);
        assert!(editor.client.answer(id).unwrap().is_array());
    }
}

#[test]
fn columns_count_bytes_if_the_client_offers_that() {
    let folder = Folder::new().with("it.lng", SAY);
    let mut command = folder.command(EXTRA);
    command.args(["lsp", "it.lng"]);
    let (mut client, capabilities) =
        Client::start(command, json!({ "general": { "positionEncodings": ["utf-16", "utf-8"] } }));
    assert_eq!(capabilities["positionEncoding"], "utf-8");
    let version = client.write("untitled:1", "say \"😀\" 1;", true);
    assert_eq!(client.diagnostics(version, |_| true)[0]["range"]["start"]["character"], 11);
}

#[test]
fn a_newer_edit_cancels_the_work_on_an_older_one() {
    let mut editor = spinning_editor();
    // More rounds than the server has threads, none of which would end by itself.
    for _ in 0..6 {
        let id = ask_for_colours(editor.write("in", "spin"));
        assert_starts(&editor.write("other", "rest").errors("other"), &[]);
        assert_starts(&editor.write("in", "rest").errors("in"), &[]);
        assert_eq!(editor.client.answer(id).unwrap_err().code, -32801);
    }
    let id = ask_for_colours(editor.write("in", "spin"));
    editor.client.tell("$/cancelRequest", json!({ "id": id }));
    assert_eq!(editor.client.answer(id).unwrap_err().code, -32800);
    assert!(editor.client.heard.is_empty(), "{:?}", editor.client.heard);
}

#[test]
fn a_runaway_text_is_given_up_with_what_was_found() {
    let mut editor = spinning_editor();
    let id = ask_for_colours(editor.write("in", "rest ? rest rest rest spin rest"));
    assert_starts(&editor.errors("in"), &["1:6 «?»", "1:23 «spin» reading stops here"]);
    assert_eq!(editor.client.answer(id).unwrap()["data"].as_array().unwrap().len(), 5 * 5);
}

#[cfg(unix)]
#[test]
fn an_include_that_is_no_file_is_not_read() {
    let mut editor = Editor::new(Folder::new(), "");
    editor.folder.shell("mkfifo pipe.lng").exits(0);
    let errors = editor.write("a.lng", "[Language]\nInclude = pipe.lng").errors("a.lng");
    assert!(errors[0].contains("not a regular file"), "{errors:?}");
}
