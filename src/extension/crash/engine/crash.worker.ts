// The engine behind one crash editor. The crash stays here; the host and the page get only what is on screen.
import { crashToMarkdown, crashToText } from '../../../analysis/text-report';
import { pathInfo } from '../../../io/files';
import type { Module } from '../../../model/module';
import { moduleKey } from '../../../symbols/search/module-ids';
import { buildOf } from '../../drift/build-of';
import { Caller } from '../../protocol';
import { collectAndEnd } from '../../workers/end-thread';
import { emitFromWorker, serveInWorker } from '../../workers/serve-in-worker';
import type { CrashEngineApi, CrashEngineEvent, CrashHostApi } from '../crash-api';
import { stepFrom } from './frames';
import { instructionsOf } from './instructions';
import { readInput } from './read-input';
import { Session } from './session';
import { checkSymbolFile } from './session-symbols';
import { wantedFile } from './symbol-status';
import { variablePage } from './variables';

const emit = emitFromWorker<CrashEngineEvent>;
const host = new Caller<CrashHostApi>((request) => emit({ request }));
let opened: Session | undefined;

function session(): Session {
  if (!opened) throw new Error('No crash is open.');
  return opened;
}

function moduleAt(index: number): Module {
  const module = session().view.scene.crash.modules[index];
  if (!module) throw new Error(`The crash has no module ${index}.`);
  return module;
}

serveInWorker<CrashEngineApi>({
  async open(input, symbols, crashIndex) {
    const file = await readInput(input, symbols.roots);
    const isFolder = 'path' in input && pathInfo(input.path)?.kind === 'folder';
    opened = new Session({ ...file, isFolder }, symbols, emit, (path) => host.call('isWorkspaceFile', path));
    await opened.selectCrash(crashIndex);
  },
  selectCrash: (index) => session().selectCrash(index),
  useSymbols: (symbols) => session().useSymbols(symbols),
  refreshSymbols: () => session().refreshSymbols(),
  cancelDownloads: () => session().cancelDownloads(),
  receive: (reply) => host.receive(reply),
  close() {
    opened?.close();
    opened = undefined;
    return collectAndEnd();
  },

  rows: (query, start, end) => session().view.lists.rows(query, start, end),
  locate: (query, key) => session().view.lists.locate(query, key),
  inspect: (query, index) => session().view.lists.inspect(query, index),
  variables: (...args) => variablePage(session().view.scene, ...args),
  disassemble: (key) => instructionsOf(session().view.scene, key),
  buildOf: (source) => buildOf(session().view.scene, source),
  step: (key, direction) => stepFrom(session().view.scene.crash, key, direction),
  report: (format, allThreads) =>
    (format === 'text' ? crashToText : crashToMarkdown)(session().view.scene.crash, { allThreads }),
  moduleAt(index) {
    const module = moduleAt(index);
    return { name: module.name, key: moduleKey(module), wanted: wantedFile(module) };
  },
  checkSymbolFile: (index, file) => checkSymbolFile(moduleAt(index), session().view.scene.crash.system, file),
  async attachment(index) {
    const { crash, readAttachment } = session().view.scene.capture;
    const name = crash.attachments[index]?.name;
    if (name === undefined || !readAttachment) throw new Error('The attachment is not in this file.');
    // A view on a larger buffer would be copied with all of it.
    return { name, bytes: new Uint8Array(await readAttachment(index)) };
  },
});
