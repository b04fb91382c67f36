//! The language server.
//!
//! Two threads share a [`Server`]. One takes the editor's messages, keeps the open [documents](text::Document), and at
//! once answers what concerns only a few lines. In a large model it also [forecasts](published::forecast) the faults of
//! an edit. The other has the [`Checker`], which reads whole models again after
//! each change, publishes their faults, and then answers the requests that need a whole, current model.

mod answers;
mod checker;
mod decks;
mod includers;
mod model;
mod places;
mod published;
mod rename;
mod rule_files;
mod server;
mod settings;
mod text;
mod yaml;

pub(crate) use settings::Settings;

use checker::Checker;
use lsp_server::Message;
use serde_json::Value;
use server::Server;
use std::io;
use std::sync::{Arc, mpsc};

/// As large as a main thread's, for deeply nested includes.
const STACK: usize = 16 << 20;

/// Serves until the editor leaves, and says whether that asked for a shutdown first.
pub(crate) fn serve(settings: Settings) -> io::Result<bool> {
    // If the editor has gone, its end of the input has closed too.
    let send = |message: Message| drop(message.write(&mut io::stdout().lock()));
    let server = Arc::new(Server::new(settings, Box::new(send), true));
    let own = server.clone();
    let checking = std::thread::Builder::new().stack_size(STACK).spawn(move || {
        let mut checker = Checker::default();
        while own.wait_for_work() {
            own.work(&mut checker);
        }
    })?;
    let (mut input, mut failure) = (io::stdin().lock(), None);
    loop {
        match Message::read(&mut input) {
            Ok(Some(message)) => {
                if !server.take(message) {
                    break;
                }
            }
            Ok(None) => break,
            Err(error) if error.kind() == io::ErrorKind::InvalidData => {
                eprintln!("warning: {}", String::from_iter(error.to_string().chars().take(300)))
            }
            Err(error) => break failure = Some(error),
        }
    }
    if server.close() {
        _ = checking.join();
    }
    failure.map_or(Ok(server.is_shut_down()), Err)
}

/// Runs the language server on this thread over an editor's JSON-RPC messages, and gives all that it sends.
///
/// A change is not checked until a request needs that, the file is saved or the messages end. So hover, completion
/// and the colours of a range meet an outdated reading, as they do in a large model. Panics are not caught.
pub fn lsp_session(messages: impl IntoIterator<Item = Value>) -> Vec<Value> {
    let (sender, sent) = mpsc::channel();
    let send = move |message: Message| drop(sender.send(message));
    let (server, mut checker) = (Server::new(Settings::default(), Box::new(send), false), Checker::default());
    for message in messages.into_iter().filter_map(|message| serde_json::from_value(message).ok()) {
        let is_change = matches!(&message, Message::Notification(one) if one.method.ends_with("/didChange"));
        let is_request = matches!(message, Message::Request(_));
        if !server.take(message) {
            break;
        } else if server.has_waiting() || !is_change && !is_request {
            server.work(&mut checker);
        }
    }
    server.work(&mut checker);
    sent.try_iter().filter_map(|message| serde_json::to_value(message).ok()).collect()
}
