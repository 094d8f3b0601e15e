// An extension that shares the extension host with Crashscene, and tells a benchmark how the host fares.
const fs = require('node:fs');
const http = require('node:http');
const v8 = require('node:v8');
const vm = require('node:vm');
const vscode = require('vscode');

const TICK_MILLISECONDS = 4;

function now() {
  const { user, system } = process.threadCpuUsage();
  return { ms: performance.now(), cpuMs: (user + system) / 1000 };
}

let last = now();
let longest = { ms: 0, cpuMs: 0 };

function tick() {
  const next = now();
  longest = {
    ms: Math.max(longest.ms, next.ms - last.ms - TICK_MILLISECONDS),
    cpuMs: Math.max(longest.cpuMs, next.cpuMs - last.cpuMs),
  };
  last = next;
}

const questions = {
  longestBlock() {
    const found = longest;
    longest = { ms: 0, cpuMs: 0 };
    return found;
  },
  activation() {
    const marks = globalThis.MonacoPerformanceMarks.getMarks();
    const at = (mark) =>
      marks.find(({ name }) => name === `code/extHost/${mark}/crashscene.crashscene`).startTime;
    const span = (step) => at(`did${step}`) - at(`will${step}`);
    return span('LoadExtensionCode') + span('ActivateExtension');
  },
  memory() {
    v8.setFlagsFromString('--expose-gc');
    vm.runInNewContext('gc')();
    // The collection is no block of the host's own.
    last = now();
    return process.memoryUsage.rss() / 1e6;
  },
  async command(name, ...args) {
    const revived = args.map((each) => (each?.file ? vscode.Uri.file(each.file) : each));
    await vscode.commands.executeCommand(name, ...revived);
  },
  showPage(html) {
    vscode.window.createWebviewPanel('probe', 'Probe', vscode.ViewColumn.One).webview.html = html;
  },
};

exports.activate = () => {
  setInterval(tick, TICK_MILLISECONDS);
  const server = http.createServer(async (request, response) => {
    const [name, ...args] = JSON.parse(Buffer.concat(await request.toArray()));
    try {
      response.end(JSON.stringify({ result: await questions[name](...args) }));
    } catch (error) {
      response.end(JSON.stringify({ error: String(error) }));
    }
  });
  server.listen(0, '127.0.0.1', () =>
    fs.writeFileSync(process.env.PROBE_PORT_FILE, `${server.address().port}`),
  );
};
