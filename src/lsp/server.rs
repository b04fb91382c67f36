//! Takes the editor's messages, and decides which thread answers each.

use super::answers::{Question, Refusal};
use super::checker::{Checker, Round};
use super::model::{Content, Language, Model};
use super::published::{Faults, Published, forecast};
use super::settings::Settings;
use super::text::{Document, Documents};
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::TextDocumentContentChangeEvent;
use serde_json::{Value, json};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// How often the files that are not open are looked at.
const POLLING: Duration = Duration::from_secs(2);
/// A smaller model is read again so soon that every answer may as well wait for that.
const SMALL: usize = 256 << 10;
/// The check of a larger one takes so long that the faults of an edit are forecast.
const LARGE: usize = 8 << 20;

/// The requests that concern a few lines, and those that need the whole model.
const LOCAL: [&str; 3] = ["hover", "completion", "semanticTokens/range"];
const WHOLE: [&str; 7] = [
    "definition",
    "references",
    "prepareRename",
    "rename",
    "documentSymbol",
    "foldingRange",
    "semanticTokens/full",
];

#[derive(Clone, Copy, Default, PartialEq)]
enum Phase {
    #[default]
    New,
    Running,
    ShutDown,
}

#[derive(Default)]
struct State {
    phase: Phase,
    is_closed: bool,
    settings: Arc<Settings>,
    documents: Documents,
    models: Vec<Arc<Model>>,
    /// Whether the documents have changed since those were read, and whether one was saved.
    is_stale: bool,
    was_saved: bool,
    /// The requests for the checking thread, and whether that is answering some.
    waiting: Vec<Request>,
    is_answering: bool,
}

pub(super) struct Server {
    state: Mutex<State>,
    /// It is locked before the state is let go, so that older faults never follow newer ones.
    published: Mutex<Published>,
    has_work: Condvar,
    is_outdated: Arc<AtomicBool>,
    send: Box<dyn Fn(Message) + Send + Sync>,
    /// Whether an editor is at the other end, and not a test that wants to see panics and outdated readings.
    is_live: bool,
}

/// Keeps a fault of ferule's own from ending the user's session.
pub(super) fn caught<T>(catches: bool, work: impl FnOnce() -> T) -> Result<T, String> {
    if !catches {
        return Ok(work());
    }
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let cause =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        format!("ferule has failed on this text, by a fault of its own: {}", cause.unwrap_or_default())
    })
}

fn uri_in(params: &Value) -> &str {
    params["textDocument"]["uri"].as_str().unwrap_or_default()
}

fn document_of<'d>(documents: &'d Documents, uri: &str) -> Option<&'d Arc<Document>> {
    let by_path = || documents.get(&super::places::real_path(&super::places::path_of(uri)));
    documents.values().find(|document| document.uri == uri).or_else(by_path)
}

fn model_of<'m>(models: &'m [Arc<Model>], document: &Document) -> Option<&'m Arc<Model>> {
    models.iter().find(|model| model.files.contains_key(&document.real))
}

impl Server {
    pub fn new(settings: Settings, send: Box<dyn Fn(Message) + Send + Sync>, is_live: bool) -> Self {
        let state = Mutex::new(State { settings: settings.into(), ..State::default() });
        Self {
            state,
            published: Mutex::default(),
            has_work: Condvar::new(),
            is_outdated: Arc::default(),
            send,
            is_live,
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn reply(&self, id: RequestId, result: Result<Value, Refusal>) {
        (self.send)(Message::Response(match result {
            Ok(result) => Response { id, response_result: Ok(result) },
            Err((code, cause)) => Response::new_err(id, code as i32, cause),
        }))
    }

    fn notify(&self, method: &str, params: Value) {
        (self.send)(Notification { method: method.into(), params }.into())
    }

    /// Says whether more messages are to come.
    pub fn take(&self, message: Message) -> bool {
        match message {
            Message::Notification(notification) if notification.method == "exit" => return false,
            Message::Notification(notification) => self.hear(notification),
            Message::Request(request) => self.request(request),
            Message::Response(_) => {}
        }
        true
    }

    fn request(&self, request: Request) {
        let (mut state, method) =
            (self.state(), request.method.strip_prefix("textDocument/").unwrap_or_default());
        let refusal = match (state.phase, request.method.as_str()) {
            (Phase::New, "initialize") => {
                Arc::make_mut(&mut state.settings).initialize(&request.params);
                state.phase = Phase::Running;
                return self.reply(request.id, Ok(state.settings.offer()));
            }
            (Phase::New, _) => Some((ErrorCode::ServerNotInitialized, "the server is not initialized")),
            (Phase::ShutDown, _) => Some((ErrorCode::InvalidRequest, "the server is shut down")),
            (_, "initialize") => Some((ErrorCode::InvalidRequest, "the server is initialized already")),
            (_, "shutdown") => {
                state.phase = Phase::ShutDown;
                None
            }
            _ if LOCAL.contains(&method) || WHOLE.contains(&method) => None,
            _ => Some((ErrorCode::MethodNotFound, "the server has no such method")),
        };
        if let Some((code, cause)) = refusal {
            return self.reply(request.id, Err((code, format!("{}: {cause}", request.method))));
        }
        let is_ready = |document: &Arc<Document>| {
            let will_do = |model: &Arc<Model>| !state.is_stale || !self.is_live || model.size() > SMALL;
            model_of(&state.models, document).is_some_and(will_do)
                || Language::of(&document.path, &document.bytes) == Language::Rules
        };
        let is_next = state.phase == Phase::ShutDown && state.waiting.is_empty() && !state.is_answering;
        if is_next
            || LOCAL.contains(&method)
                && document_of(&state.documents, uri_in(&request.params)).is_none_or(is_ready)
        {
            let (settings, documents, models) =
                (state.settings.clone(), state.documents.clone(), state.models.clone());
            drop(state);
            return self.answer(request, &settings, &documents, &models);
        }
        state.waiting.push(request);
        self.has_work.notify_one();
    }

    fn answer(&self, request: Request, settings: &Settings, documents: &Documents, models: &[Arc<Model>]) {
        let Request { id, method, params } = request;
        let Some(document) = document_of(documents, uri_in(&params)) else {
            return self.reply(id, Ok(Value::Null));
        };
        let tell = &|text: String| self.notify("window/showMessage", json!({"type": 3, "message": text}));
        let model = model_of(models, document).map(Arc::as_ref);
        let question = Question { settings, documents, document, model, params: &params, tell };
        let answer = caught(self.is_live, || question.answer(method.trim_start_matches("textDocument/")));
        self.reply(id, answer.unwrap_or_else(|cause| Err((ErrorCode::InternalError, cause))));
    }

    /// Answers the waiting requests that `is_moot` picks with an error.
    fn drop_waiting(&self, state: &mut State, code: ErrorCode, is_moot: impl Fn(&Request) -> bool) {
        for request in state.waiting.extract_if(.., |request| is_moot(request)) {
            self.reply(
                request.id,
                Err((code, "the answer is no longer wanted, or the text has changed".into())),
            );
        }
    }

    fn hear(&self, Notification { method, mut params }: Notification) {
        let (mut state, uri) = (self.state(), uri_in(&params).to_owned());
        let version = params["textDocument"]["version"].as_i64().unwrap_or(0) as i32;
        let real = document_of(&state.documents, &uri).map(|document| document.real.clone());
        match (method.as_str(), real) {
            _ if state.phase != Phase::Running => return,
            ("$/cancelRequest", _) => {
                return self.drop_waiting(&mut state, ErrorCode::RequestCanceled, |one| {
                    json!(one.id) == params["id"]
                });
            }
            ("textDocument/didOpen", _) => {
                let [language, text] = ["languageId", "text"].map(|key| params["textDocument"][key].as_str());
                let document = Document::new(
                    &uri,
                    language.unwrap_or(""),
                    version,
                    text.unwrap_or(""),
                    state.settings.unit,
                );
                state.documents.insert(document.real.clone(), document.into());
            }
            ("textDocument/didChange", Some(real)) => {
                let changes = params.get_mut("contentChanges").map(Value::take).unwrap_or_default();
                let changes: Vec<TextDocumentContentChangeEvent> =
                    serde_json::from_value(changes).unwrap_or_default();
                if let Some(document) = state.documents.get_mut(&real).map(Arc::make_mut) {
                    changes.iter().for_each(|change| document.change(change));
                    document.version = version;
                }
                self.drop_waiting(&mut state, ErrorCode::ContentModified, |one| uri_in(&one.params) == uri);
            }
            ("textDocument/didClose", Some(real)) => drop(state.documents.remove(&real)),
            ("textDocument/didSave" | "workspace/didChangeWatchedFiles", _) => state.was_saved = true,
            _ => return,
        }
        state.is_stale = true;
        self.is_outdated.store(true, Relaxed);
        self.has_work.notify_one();
        if method == "textDocument/didChange" {
            self.publish_forecast(state);
        }
    }

    fn publish<'f>(
        &self,
        state: MutexGuard<'_, State>,
        faults: impl Iterator<Item = &'f Faults>,
        documents: &Documents,
    ) {
        let mut published = self.published.lock().unwrap_or_else(PoisonError::into_inner);
        drop(state);
        for news in published.news(faults, documents) {
            self.notify("textDocument/publishDiagnostics", news);
        }
    }

    /// Only if each model that has changed has one.
    fn publish_forecast(&self, state: MutexGuard<'_, State>) {
        let (settings, documents, models) =
            (state.settings.clone(), state.documents.clone(), state.models.clone());
        drop(state);
        let has_changed = |model: &Model| model.changed_files(&documents).next().is_some();
        let faults = |model: &Arc<Model>| match has_changed(model) {
            false => Some(model.faults.clone()),
            true if self.is_live && model.size() <= LARGE => None,
            true => caught(self.is_live, || forecast(model, &documents, &settings)).ok()?,
        };
        let is_read = |real| models.iter().any(|model| model.files.contains_key(real));
        let all: Option<Vec<Faults>> =
            documents.keys().all(is_read).then(|| models.iter().map(faults).collect()).flatten();
        let state = self.state();
        if let Some(all) = all.filter(|_| state.is_stale) {
            self.publish(state, all.iter(), &documents);
        }
    }

    pub fn has_waiting(&self) -> bool {
        !self.state().waiting.is_empty()
    }

    pub fn is_shut_down(&self) -> bool {
        self.state().phase == Phase::ShutDown
    }

    /// No more messages come. Says whether some requests have yet to be answered.
    pub fn close(&self) -> bool {
        let mut state = self.state();
        state.is_closed = true;
        self.has_work.notify_one();
        state.is_answering || !state.waiting.is_empty()
    }

    /// Says whether to go on.
    pub fn wait_for_work(&self) -> bool {
        let is_idle = |state: &mut State| !state.is_stale && state.waiting.is_empty() && !state.is_closed;
        let waited = self.has_work.wait_timeout_while(self.state(), POLLING, is_idle);
        let state = waited.unwrap_or_else(PoisonError::into_inner).0;
        !state.is_closed || !state.waiting.is_empty()
    }

    /// Reads what has changed. Unless more has changed meanwhile, publishes the faults and answers what waits.
    pub fn work(&self, checker: &mut Checker) {
        let mut state = self.state();
        if state.phase == Phase::New {
            return;
        } else if std::mem::take(&mut state.was_saved) {
            checker.doubt_all();
        }
        let (settings, documents) = (&*state.settings.clone(), &state.documents.clone());
        self.is_outdated.store(false, Relaxed);
        drop(state);
        checker.refresh(&Round {
            settings,
            documents,
            is_outdated: &self.is_outdated,
            catches_panics: self.is_live,
        });

        let (models, mut state) = (checker.models(), self.state());
        // Freeing a large model takes a while, which neither the faults nor the other thread should wait for.
        let _old = std::mem::replace(&mut state.models, models.clone());
        if self.is_outdated.load(Relaxed) {
            return drop(state);
        }
        let waiting = std::mem::take(&mut state.waiting);
        (state.is_stale, state.is_answering) = (false, true);
        self.publish(state, models.iter().map(|model| &model.faults), documents);
        waiting.into_iter().for_each(|request| self.answer(request, settings, documents, &models));
        self.state().is_answering = false;
        for model in &models {
            if let Content::Deck(guide, _) = &model.content {
                guide.prepare();
            }
        }
    }
}
