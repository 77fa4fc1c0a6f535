//! Stands in for an editor: starts `svm lsp` in a scratch folder, and talks to it through its standard streams.

use std::io::{BufReader, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use lsp_server::{Message, Notification, Request, ResponseError};
use serde_json::{Value, json};

use crate::folder::Folder;

/// Marks the cursor in a text.
const CURSOR: char = '‸';

pub struct Editor {
    pub folder: Folder,
    server: Child,
    messages: Receiver<Message>,
}

impl Editor {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Folder::with(files);
        let mut command = folder.command("lsp");
        command.env("XDG_CACHE_HOME", folder.path("cache")).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let (mut output, (sender, messages)) = (BufReader::new(server.stdout.take().unwrap()), mpsc::channel());
        thread::spawn(move || while Message::read(&mut output).unwrap().is_some_and(|it| sender.send(it).is_ok()) {});
        let mut editor = Self { folder, server, messages };
        assert_eq!(editor.request("initialize", json!({ "capabilities": {} })).unwrap()["serverInfo"]["name"], "svm");
        editor.notify("initialized", json!({}));
        editor
    }

    /// `name` is already escaped.
    pub fn uri(&self, name: &str) -> String {
        if name.contains(':') { name.to_owned() } else { format!("file://{}", self.folder.path(name).display()) }
    }

    fn send(&mut self, message: Message) {
        let input = self.server.stdin.as_mut().unwrap();
        message.write(input).and_then(|()| input.flush()).unwrap();
    }

    fn receive(&self) -> Message {
        self.messages.recv_timeout(Duration::from_secs(120)).expect("the server answers")
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(Notification::new(method.to_owned(), params).into());
    }

    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, ResponseError> {
        self.send(Request::new(1.into(), method.to_owned(), params).into());
        loop {
            if let Message::Response(response) = self.receive() {
                return response.response_result;
            }
        }
    }

    pub fn open(&mut self, name: &str, text: &str) {
        let document = json!({ "uri": self.uri(name), "languageId": "sather", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn change(&mut self, name: &str, text: &str) {
        let document = json!({ "uri": self.uri(name), "version": 2 });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [{ "text": text }] }),
        );
    }

    /// The next diagnostics for the file, each as `line:start-end message`.
    pub fn diagnostics(&mut self, name: &str) -> Vec<String> {
        loop {
            if let Message::Notification(Notification { params, .. }) = self.receive()
                && params["uri"] == self.uri(name)
            {
                let shown = |it: &Value| format!("{} {}", shown_range(&it["range"]), it["message"].as_str().unwrap());
                return params["diagnostics"].as_array().unwrap().iter().map(shown).collect();
            }
        }
    }

    /// Opens the file with `text`, and asks about the place of its cursor.
    pub fn ask(&mut self, method: &str, name: &str, text: &str) -> Value {
        let before = text.split(CURSOR).next().unwrap();
        let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
        self.open(name, &text.replace(CURSOR, ""));
        let params = json!({
            "textDocument": { "uri": self.uri(name) },
            "position": { "line": before.matches('\n').count(), "character": character },
            "context": { "includeDeclaration": true, "triggerKind": 1 },
            "options": { "tabSize": 3, "insertSpaces": true },
        });
        self.request(&format!("textDocument/{method}"), params).unwrap()
    }

    /// Leaves, and gives the server's exit status.
    pub fn exit(mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        // Waiting closes the server's input, which ends it.
        self.server.wait().unwrap();
    }
}

pub fn shown_range(range: &Value) -> String {
    format!("{}:{}-{}", range["start"]["line"], range["start"]["character"], range["end"]["character"])
}

/// Such as `a.sa 3:4-7`.
pub fn shown_location(location: &Value) -> String {
    format!("{} {}", location["uri"].as_str().unwrap().rsplit('/').next().unwrap(), shown_range(&location["range"]))
}
