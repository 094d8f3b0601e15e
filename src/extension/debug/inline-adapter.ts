import type { DebugProtocol } from '@vscode/debugprotocol';
import * as vscode from 'vscode';
import type { LocalSource } from '../../debug/debug-target';
import type { Drift } from '../../sources/drift/drift';
import { showError } from '../commands';
import type { CrashInput, SymbolOptions } from '../crash/crash-api';
import type { Subject } from '../drift/drift-finder';
import { inertText } from '../inert-text';
import { answer } from '../protocol';
import type { SourceService } from '../sources/source-service';
import { WorkerClient } from '../workers/worker-client';
import type { DebugEngineApi, DebugEngineEvent, DebugHostApi } from './debug-api';

/** Passes the protocol's messages between VS Code and the worker. */
export class InlineAdapter implements vscode.DebugAdapter {
  private readonly engine = new WorkerClient<DebugEngineApi, DebugEngineEvent>('debug', (failure) => {
    showError(new Error(failure.message));
    this.sent.fire({ type: 'event', event: 'terminated', seq: 0 });
  });
  private readonly sent = new vscode.EventEmitter<vscode.DebugProtocolMessage>();
  readonly onDidSendMessage = this.sent.event;

  constructor(private readonly sources: SourceService) {
    const handlers = { findSources: (frames: Subject[]) => this.findSources(frames) };
    this.engine.onEvent((event) => {
      if ('message' in event) return this.sent.fire(withInertFailure(event.message));
      void answer<DebugHostApi>(handlers, event.request).then((reply) =>
        untilStopped(this.engine.call('receive', reply)),
      );
    });
  }

  prepare(input: CrashInput, symbols: SymbolOptions, crashIndex: number): Promise<void> {
    return this.engine.call('prepare', input, symbols, crashIndex);
  }

  handleMessage(message: vscode.DebugProtocolMessage): void {
    untilStopped(this.engine.call('handle', message));
  }

  dispose(): void {
    this.engine.dispose();
    this.sent.dispose();
  }

  /** A line that has been removed since the build gets no source, rather than another line. */
  private async findSources(frames: Subject[]): Promise<(LocalSource | undefined)[]> {
    const matches = await this.sources.find(frames.map(({ location }) => location));
    const known = new Map<string, Drift>();
    const found: (LocalSource | undefined)[] = [];
    for (const [index, frame] of frames.entries()) {
      const match = matches[index];
      const key = JSON.stringify(frame);
      const subject = { ...frame, path: match?.kind === 'found' ? match.path : undefined };
      const drift = known.get(key) ?? (await this.sources.drift.finder.find(subject)).drift;
      known.set(key, drift);
      const { state, path, line } = drift;
      found.push(
        path === undefined || state === 'gone' || match?.kind === 'tie' ? undefined : { path, line },
      );
    }
    return found;
  }
}

/** VS Code shows a failure as a notification, with its Markdown links alive. */
function withInertFailure(message: object): object {
  const { success, body } = message as Partial<DebugProtocol.ErrorResponse>;
  if (success !== false || !body?.error) return message;
  const format = inertText(body.error.format, 1000);
  return { ...message, message: format, body: { error: { ...body.error, format } } };
}

/** These calls fail only once the session has ended. */
function untilStopped(call: Promise<void>): void {
  call.catch(() => {});
}
