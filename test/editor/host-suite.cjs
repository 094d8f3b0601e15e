// Runs inside the extension host on the sample workspace: by host.test.ts, and by `npm run test:desktop`.
const assert = require('node:assert/strict');
const { setTimeout: sleep } = require('node:timers/promises');
const vscode = require('vscode');

const { executeCommand } = vscode.commands;
const inSample = (name) => vscode.Uri.joinPath(vscode.workspace.workspaceFolders[0].uri, name);

async function eventually(check) {
  for (const deadline = Date.now() + 90_000; ; await sleep(200)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

async function copiedReport() {
  await executeCommand('crashscene.copyAsText');
  return vscode.env.clipboard.readText();
}

function sourceLine() {
  const editor = vscode.window.visibleTextEditors.find(({ document }) =>
    document.fileName.endsWith('ledger.cpp'),
  );
  return editor && editor.selection.active.line + 1;
}

const tests = {
  async 'registers every command of the manifest'() {
    const extension = vscode.extensions.getExtension('crashscene.crashscene');
    await extension.activate();
    const registered = await vscode.commands.getCommands();
    const missing = extension.packageJSON.contributes.commands.filter(
      ({ command }) => !registered.includes(command),
    );
    assert.deepEqual(missing, []);
  },

  async 'opens a dump in the crash editor, names its frames and steps to a caller'() {
    await executeCommand('vscode.open', inSample('crash.dmp'));
    await eventually(() =>
      assert.equal(vscode.window.tabGroups.activeTabGroup.activeTab.input.viewType, 'crashscene.crash'),
    );
    await eventually(async () => assert.match(await copiedReport(), /apply_fee.*ledger\.cpp:13/));
    await executeCommand('crashscene.goToCaller');
    await eventually(() => assert.equal(sourceLine(), 23));
  },

  async 'analyzes a stack trace that it is given'() {
    const trace =
      'Traceback (most recent call last):\n  File "tool.py", line 4, in run\nValueError: no such mode\n';
    await executeCommand('crashscene.analyzeStackTrace', trace);
    await eventually(async () => assert.match(await copiedReport(), /ValueError[^]*run.*tool\.py:4/));
  },

  async "links a log's frames to their source"() {
    const log = await vscode.workspace.openTextDocument(inSample('asan.log'));
    assert.equal(log.languageId, 'crash-log');
    const links = await executeCommand('vscode.executeLinkProvider', log.uri);
    const link = links.find(({ range }) => log.getText(range).endsWith('ledger.cpp:28'));
    await executeCommand(link.target.path, ...JSON.parse(decodeURIComponent(link.target.query)));
    await eventually(() => assert.equal(sourceLine(), 28));
  },
};

exports.run = async () => {
  for (const [name, test] of Object.entries(tests)) {
    await test();
    console.log(`passed: ${name}`);
    await executeCommand('workbench.action.closeAllEditors');
  }
};
