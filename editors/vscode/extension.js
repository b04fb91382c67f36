// @ts-check
// Starts `ferule lsp`, and starts it again when its settings change.
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

/** @returns {Promise<void>} */
async function start() {
  const settings = vscode.workspace.getConfiguration("ferule");
  const options = ["rules", "main", "format", "limits"].map((name) => [name, settings.get(name)]);
  client = new LanguageClient(
    "ferule",
    { command: settings.get("path", "ferule"), args: ["lsp"] },
    {
      documentSelector: [
        { scheme: "file", language: "ferule-deck" },
        { scheme: "untitled", language: "ferule-deck" },
        { scheme: "file", language: "yaml" },
        { scheme: "file", pattern: "**/*.pfr" },
      ],
      initializationOptions: Object.fromEntries(options),
    },
  );
  await client.start();
}

/** @returns {Promise<void>} */
async function deactivate() {
  if (client?.isRunning()) await client.stop();
}

/**
 * @param {vscode.ExtensionContext} context
 * @returns {Promise<void>}
 */
function activate(context) {
  const restart = vscode.workspace.onDidChangeConfiguration(async (change) => {
    if (change.affectsConfiguration("ferule")) await deactivate().then(start);
  });
  context.subscriptions.push(restart);
  return start();
}

module.exports = { activate, deactivate };
