"""`ferule lsp` as the client of pytest-lsp meets it. `.ci/run` installs that, and runs:

FERULE=target/debug/ferule pytest --asyncio-mode=auto tests/editors
"""

import asyncio
import os
from pathlib import Path
from urllib.parse import unquote

import pytest
import pytest_lsp
from lsprotocol import types as lsp

ROOT = Path(__file__).resolve().parents[2]
FERULE = Path(os.environ.get("FERULE", ROOT / "target/debug/ferule")).resolve()


def units(text):
    return len(text.encode("utf-16-le")) // 2


class Editor:
    """Has files open in a folder. A place is a piece of a file's text with `|` at the cursor."""

    def __init__(self, client, folder):
        self.client, self.folder, self.texts, self.versions, self.checked = client, folder, {}, {}, {}
        self.faults, self.written = {}, {}

    def hear(self, params):
        self.faults[self.name(params.uri)], self.checked[self.name(params.uri)] = params.diagnostics, params.version

    def uri(self, name):
        return (self.folder / name).as_uri()

    def name(self, uri):
        return str(Path(unquote(uri.removeprefix("file://"))).relative_to(self.folder))

    def write(self, files, encoding="utf-8"):
        for name, text in files.items():
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            self.texts[name], self.written[name] = text, text.encode(encoding)
            (self.folder / name).write_bytes(self.written[name])

    async def until(self, holds):
        async with asyncio.timeout(120):
            while not holds():
                await asyncio.sleep(0.005)

    async def settled(self, name):
        await self.until(lambda: self.checked.get(name) == self.versions[name])
        # The faults of the other files come before this answer.
        await self.client.text_document_folding_range_async(lsp.FoldingRangeParams(self.document(name)))
        return self.marked()

    async def open(self, name):
        self.versions[name] = 1
        item = lsp.TextDocumentItem(self.uri(name), "deck", 1, self.texts[name])
        self.client.text_document_did_open(lsp.DidOpenTextDocumentParams(item))
        return await self.settled(name)

    def position(self, name, offset):
        before = self.texts[name][:offset]
        return lsp.Position(before.count("\n"), units(before.rpartition("\n")[2]))

    def offset(self, name, position):
        lines = self.texts[name].split("\n")
        start = lines[position.line].encode("utf-16-le")[: 2 * position.character].decode("utf-16-le")
        return sum(len(line) + 1 for line in lines[: position.line]) + len(start)

    def at(self, name, place):
        return self.position(name, self.texts[name].index(place.replace("|", "")) + place.index("|"))

    def document(self, name):
        return lsp.TextDocumentIdentifier(self.uri(name))

    def text_of(self, name, extent):
        return self.texts[name][self.offset(name, extent.start) : self.offset(name, extent.end)]

    def send_change(self, name, old, new):
        start = self.texts[name].index(old)
        extent = lsp.Range(self.position(name, start), self.position(name, start + len(old)))
        self.texts[name] = self.texts[name].replace(old, new, 1)
        self.versions[name] += 1
        document = lsp.VersionedTextDocumentIdentifier(version=self.versions[name], uri=self.uri(name))
        change = lsp.TextDocumentContentChangePartial(range=extent, text=new)
        self.client.text_document_did_change(lsp.DidChangeTextDocumentParams(document, [change]))

    async def change(self, name, old, new):
        self.send_change(name, old, new)
        return await self.settled(name)

    def marked(self):
        """Each fault as its file, the text that it marks, and its message."""
        return [(name, self.text_of(name, one.range), one.message) for name, all in self.faults.items() for one in all]

    def lines(self, locations):
        """Each as its file, its line from 1, and its text."""
        named = [(self.name(one.uri), one.range) for one in locations or []]
        return sorted((name, extent.start.line + 1, self.text_of(name, extent)) for name, extent in named)

    async def hover(self, name, place):
        found = await self.client.text_document_hover_async(lsp.HoverParams(self.document(name), self.at(name, place)))
        return found and found.contents.value

    async def definition(self, name, place):
        params = lsp.DefinitionParams(self.document(name), self.at(name, place))
        return self.lines(await self.client.text_document_definition_async(params))

    async def references(self, name, place):
        params = lsp.ReferenceParams(lsp.ReferenceContext(False), self.document(name), self.at(name, place))
        return self.lines(await self.client.text_document_references_async(params))

    async def completion(self, name, place):
        params = lsp.CompletionParams(self.document(name), self.at(name, place))
        return {item.label: item for item in (await self.client.text_document_completion_async(params)).items}

    def edited(self, name, edits):
        text = self.texts[name]
        for edit in reversed(edits):
            text = (
                text[: self.offset(name, edit.range.start)] + edit.new_text + text[self.offset(name, edit.range.end) :]
            )
        return text

    async def rename(self, name, place, new):
        """The new text of each file that changes."""
        params = lsp.RenameParams(self.document(name), self.at(name, place), new)
        changes = (await self.client.text_document_rename_async(params)).changes
        return {self.name(uri): self.edited(self.name(uri), edits) for uri, edits in changes.items()}

    async def outline(self, name):
        return await self.client.text_document_document_symbol_async(lsp.DocumentSymbolParams(self.document(name)))

    async def folds(self, name):
        found = await self.client.text_document_folding_range_async(lsp.FoldingRangeParams(self.document(name)))
        return [(one.start_line + 1, one.end_line + 1) for one in found]

    async def colours(self, name, place):
        """The text and the type of each token on a line."""
        found = await self.client.text_document_semantic_tokens_full_async(
            lsp.SemanticTokensParams(self.document(name))
        )
        line, column, tokens = 0, 0, []
        for down, right, length, kind, _ in zip(*[iter(found.data)] * 5):
            line, column = line + down, right + (0 if down else column)
            extent = lsp.Range(lsp.Position(line, column), lsp.Position(line, column + length))
            if line == self.at(name, place).line:
                tokens.append((self.text_of(name, extent), self.legend[kind]))
        return tokens


@pytest.fixture
async def start(tmp_path, monkeypatch):
    """Starts a server for a folder whose name must be percent-encoded, and sees at the end that it wrote no file."""
    folder, editors = tmp_path / "Tür 50%", []
    folder.mkdir()
    monkeypatch.delenv("FERULE_RULES", raising=False)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))

    async def started(files, options=None, client="visual-studio-code"):
        editor = Editor(pytest_lsp.LanguageClient(), folder)
        editor.write(files)
        editor.client.feature(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(lambda params: editor.hear(params))
        await editor.client.start_io(str(FERULE), "lsp", cwd=folder)
        capabilities = pytest_lsp.client_capabilities(client)
        params = lsp.InitializeParams(capabilities, root_uri=folder.as_uri(), initialization_options=options)
        editor.offer = (await editor.client.initialize_session(params)).capabilities
        editor.legend = editor.offer.semantic_tokens_provider.legend.token_types
        editors.append(editor)
        return editor

    yield started
    for editor in editors:
        await editor.client.shutdown_session()
        await editor.client.stop()
        on_disk = {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
        assert on_disk == editor.written
