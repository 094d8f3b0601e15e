// Runs the debug adapter of one session, so that reading symbols never blocks the extension host.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { analyze } from '../../analysis/analyze';
import { CrashDebugSession } from '../../debug/crash-debug-session';
import type { DebugTarget } from '../../debug/debug-target';
import type { CrashInput, SymbolOptions } from '../crash/crash-api';
import { readInput } from '../crash/engine/read-input';
import { SessionSymbols } from '../crash/engine/session-symbols';
import { buildOf } from '../drift/build-of';
import { Caller } from '../protocol';
import { emitFromWorker, serveInWorker } from '../workers/serve-in-worker';
import type { DebugEngineApi, DebugEngineEvent, DebugHostApi } from './debug-api';

const emit = emitFromWorker<DebugEngineEvent>;
const host = new Caller<DebugHostApi>((request) => emit({ request }));
let session: CrashDebugSession | undefined;

async function open(input: CrashInput, options: SymbolOptions, crashIndex: number): Promise<DebugTarget> {
  const capture = (await readInput(input, options.roots)).captures[crashIndex];
  if (!capture) throw new Error(`The file has no crash ${crashIndex + 1}.`);
  const symbols = new SessionSymbols(options, () => {});
  const crash = await analyze(capture, { symbols });
  const analyzed = { capture, crash, symbols, places: options.places };
  const findSources: DebugTarget['findSources'] = async (locations) => {
    const frames = locations.map(async (location) => ({
      location,
      build: await buildOf(analyzed, location),
    }));
    return host.call('findSources', await Promise.all(frames));
  };
  return { capture, crash, symbols, findSources };
}

serveInWorker<DebugEngineApi>({
  prepare(input, symbols, crashIndex) {
    session = new CrashDebugSession(() => open(input, symbols, crashIndex));
    session.onDidSendMessage((message) => emit({ message }));
  },
  handle: (message) => session?.handleMessage(message as DebugProtocol.ProtocolMessage),
  receive: (reply) => host.receive(reply),
});
