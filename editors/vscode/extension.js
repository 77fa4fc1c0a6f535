// Starts `svm lsp` when the first Sather file is opened.
"use strict";

const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const server = { command: workspace.getConfiguration("sather").get("svm"), args: ["lsp"] };
  const synchronize = { fileEvents: workspace.createFileSystemWatcher("**/*.sa") };
  client = new LanguageClient("sather", "Sather", server, { documentSelector: [{ language: "sather" }], synchronize });
  return client.start();
};

exports.deactivate = () => client?.stop();
