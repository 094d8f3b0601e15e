import path from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { analyze } from '../../src/analysis/analyze';
import { openCrashFile } from '../../src/analysis/open-crash-file';
import { CrashDebugSession } from '../../src/debug/crash-debug-session';
import { SymbolSearch } from '../../src/symbols/search/symbol-search';
import { scratchFolder } from '../support/scratch';

const SAMPLE = path.join(import.meta.dirname, '../../media/sample');
const SOURCE = path.join(SAMPLE, 'src/ledger.cpp');

async function openSample() {
  const file = await openCrashFile(path.join(SAMPLE, 'crash.dmp'));
  const symbols = new SymbolSearch({ places: [SAMPLE], cacheFolder: scratchFolder(), systemFolders: [] });
  onTestFinished(() => [file, symbols].forEach((each) => each.close()));
  const [capture] = file.captures;
  const findSources = async (locations) =>
    locations.map(({ file, line }) => (file.endsWith('ledger.cpp') ? { path: SOURCE, line } : undefined));
  return { capture, symbols, findSources, crash: await analyze(capture, { symbols }) };
}

/** Starts a session as VS Code does, and stops at the crashing thread's stack. */
async function start() {
  const target = await openSample();
  const session = new CrashDebugSession(async () => target);
  const events = [];
  const waiting = [];
  session.onDidSendMessage((message) =>
    message.type === 'event' ? events.push(message) : waiting[message.request_seq](message),
  );
  const send = (command, args = {}) =>
    new Promise<Record<string, never>>((resolve) =>
      session.handleMessage({ type: 'request', seq: waiting.push(resolve) - 1, command, arguments: args }),
    );
  const ask = async (command, args = {}) => (await send(command, args)).body;
  for (const command of ['initialize', 'launch', 'configurationDone']) await send(command);
  const stopped = events.find(({ event }) => event === 'stopped').body;
  const { stackFrames } = await ask('stackTrace', { threadId: stopped.threadId });
  return { send, ask, stopped, stackFrames };
}

describe('a debug session on a dump', () => {
  it('stops on the exception, with the stack at its source', async () => {
    const { ask, stopped, stackFrames } = await start();
    expect(stopped).toMatchObject({ reason: 'exception', allThreadsStopped: true });
    expect((await ask('threads')).threads).toHaveLength(2);
    expect(stackFrames[0]).toMatchObject({
      name: expect.stringMatching(/apply_fee.*\[inlined\]/),
      source: { path: SOURCE },
      line: 13,
    });
    expect((await ask('exceptionInfo')).description).toMatch(/^Wrote through a null pointer/);
    const page = await ask('stackTrace', { threadId: stopped.threadId, startFrame: 2, levels: 1 });
    expect(page).toMatchObject({
      stackFrames: [{ name: stackFrames[2].name }],
      totalFrames: stackFrames.length,
    });
  });

  it('gives variables, their members and expressions', async () => {
    const { ask, send, stackFrames } = await start();
    const frameId = stackFrames.find(
      ({ name }) => name.startsWith('bank::Ledger::settle(int)') && !name.includes('inlined'),
    ).id;
    const [locals] = (await ask('scopes', { frameId })).scopes;
    const { variables } = await ask('variables', locals);
    expect(variables).toContainEqual(expect.objectContaining({ name: 'label', value: '"round 7"' }));
    const members = await ask(
      'variables',
      variables.find(({ name }) => name === 'this'),
    );
    expect(members.variables).toContainEqual(expect.objectContaining({ name: 'posted', value: '2' }));
    expect((await ask('evaluate', { frameId, expression: 'this->posted' })).result).toBe('2');
    expect(await send('evaluate', { frameId, expression: 'nothing' })).toMatchObject({
      success: false,
      body: { error: { showUser: false } },
    });
  });

  it('disassembles as many rows as were asked for, and reads memory', async () => {
    const { ask, stackFrames } = await start();
    const memoryReference = stackFrames[0].instructionPointerReference;
    const { instructions } = await ask('disassemble', {
      memoryReference,
      instructionOffset: -3,
      instructionCount: 6,
    });
    expect(instructions).toHaveLength(6);
    expect(instructions[3]).toMatchObject({
      address: memoryReference,
      instruction: 'mov [rax+8], rdx',
      line: 13,
    });
    const earlier = await ask('disassemble', {
      memoryReference,
      instructionOffset: -12,
      instructionCount: 12,
    });
    expect(earlier.instructions.filter((row) => row.presentationHint === 'invalid')).toEqual([]);
    const unknown = await ask('disassemble', { memoryReference: '0x10', instructionCount: 2 });
    expect(unknown.instructions).toMatchObject([{ presentationHint: 'invalid' }, { address: '0x11' }]);
    expect(await ask('readMemory', { memoryReference, count: 4 })).toMatchObject({
      data: btoa('\x48\x89\x50\x08'),
      unreadableBytes: 0,
    });
    expect(await ask('readMemory', { memoryReference: '0x0', count: 16 })).toMatchObject({
      data: '',
      unreadableBytes: 16,
    });
  });

  it('says kindly that it cannot step', async () => {
    const { send } = await start();
    expect(await send('next')).toMatchObject({
      success: false,
      message: expect.stringContaining('cannot run on from here'),
    });
  });
});
