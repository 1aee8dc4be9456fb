// Starts psac lsp when a .psa file is opened.

const { window, workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = async () => {
  // Both settings are the machine's, so that a repository cannot choose what is run or read.
  const settings = workspace.getConfiguration("psac");
  const command = settings.get("path");
  const args = ["lsp", ...settings.get("allow").map((folder) => `--allow=${folder}`)];
  // Windows looks for a program in the working folder first, which would be the repository.
  const options = { cwd: __dirname };
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "psa" }));

  client = new LanguageClient("psac", "psac", { command, args, options }, { documentSelector });
  try {
    await client.start();
  } catch {
    window.showErrorMessage(`Cannot start ${command}. Install psac, or name it in the psac.path setting.`);
  }
};

exports.deactivate = () => (client?.isRunning() ? client.stop() : undefined);
