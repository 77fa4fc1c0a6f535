//! A language server for Sather, which `svm lsp` runs on the standard streams. It is no stable API.
//!
//! It keeps only texts: each request checks the little that it needs afresh, through `svm_frontend::tooling`.
//! `workspace` decides which files make up a program, and `requests` and `diagnostics` speak the protocol.
//!
//! ```no_run
//! let was_shut_down = svm_lsp::serve()?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod diagnostics;
mod file;
mod library;
mod requests;
mod uri;
mod workspace;

use std::error::Error;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{Request as _, Shutdown};
use serde_json::json;

use diagnostics::Publisher;
use workspace::Workspace;

/// How long the editor must be silent before the programs are checked, so that typing does not queue up checks.
const PAUSE: Duration = Duration::from_millis(60);

/// Serves one editor until it leaves. Gives whether it asked for a shutdown first, as it should.
pub fn serve() -> Result<bool, Box<dyn Error>> {
    let (connection, threads) = Connection::stdio();
    let outcome = converse(&connection);
    if outcome.is_ok() {
        drop(connection);
        threads.join()?;
    }
    outcome
}

fn converse(connection: &Connection) -> Result<bool, Box<dyn Error>> {
    let (id, _) = connection.initialize_start()?;
    let server = json!({ "name": "svm", "version": env!("CARGO_PKG_VERSION") });
    connection.initialize_finish(id, json!({ "capabilities": requests::capabilities(), "serverInfo": server }))?;

    let (mut workspace, mut publisher) = (Workspace::new(), Publisher::default());
    let (mut has_changed, mut is_shut_down) = (false, false);
    loop {
        let received = connection.receiver.recv_timeout(if has_changed { PAUSE } else { Duration::MAX });
        match received {
            Ok(Message::Request(request)) if is_shut_down => {
                let message = "the server has been shut down".to_owned();
                connection
                    .sender
                    .send(Response::new_err(request.id, ErrorCode::InvalidRequest as i32, message).into())?;
            }
            Ok(Message::Request(request)) if request.method == Shutdown::METHOD => {
                (has_changed, is_shut_down) = (false, true);
                connection.sender.send(Response::new_ok(request.id, ()).into())?;
            }
            Ok(Message::Request(request)) => connection.sender.send(respond(&mut workspace, request).into())?,
            Ok(Message::Notification(notice)) if notice.method == notification::Exit::METHOD => {
                return Ok(is_shut_down);
            }
            Ok(Message::Notification(notice)) => has_changed |= take_notice(&mut workspace, notice).is_some(),
            Ok(Message::Response(_)) => {}
            Err(silence) if silence.is_timeout() => {
                has_changed = false;
                for update in surviving(|| publisher.updates(&mut workspace)).unwrap_or_default() {
                    let method = notification::PublishDiagnostics::METHOD.to_owned();
                    connection.sender.send(Notification::new(method, update).into())?;
                }
            }
            Err(_) => return Ok(is_shut_down),
        }
    }
}

fn respond(workspace: &mut Workspace, Request { id, method, params }: Request) -> Response {
    let failure = || Err((ErrorCode::InternalError, "svm has a fault; see its log".to_owned()));
    match surviving(|| requests::answer(workspace, &method, params)).unwrap_or_else(failure) {
        Ok(result) => Response::new_ok(id, result),
        Err((code, message)) => Response::new_err(id, code as i32, message),
    }
}

/// A fault of the compiler should cost one answer, not the editing session.
fn surviving<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

/// Gives nothing if the notice has no bearing on any program.
fn take_notice(workspace: &mut Workspace, Notification { method, params }: Notification) -> Option<()> {
    fn read<N: notification::Notification>(params: serde_json::Value) -> Option<N::Params> {
        serde_json::from_value(params).ok()
    }
    use notification::{DidChangeTextDocument, DidCloseTextDocument, DidOpenTextDocument};
    match method.as_str() {
        DidOpenTextDocument::METHOD => {
            let document = read::<DidOpenTextDocument>(params)?.text_document;
            workspace.open(document.uri, &document.text);
        }
        DidChangeTextDocument::METHOD => {
            let change = read::<DidChangeTextDocument>(params)?;
            workspace.open(change.text_document.uri, &change.content_changes.last()?.text);
        }
        DidCloseTextDocument::METHOD => workspace.close(&read::<DidCloseTextDocument>(params)?.text_document.uri),
        notification::DidSaveTextDocument::METHOD | notification::DidChangeWatchedFiles::METHOD => {}
        _ => return None,
    }
    Some(())
}
