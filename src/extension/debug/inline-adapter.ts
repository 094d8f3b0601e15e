import * as vscode from 'vscode';
import type { LocalSource } from '../../debug/debug-target';
import type { SourceLocation } from '../../sources/source-location';
import type { CrashInput, SymbolOptions } from '../crash/crash-api';
import { answer } from '../protocol';
import type { SourceService } from '../sources/source-service';
import { WorkerClient } from '../workers/worker-client';
import type { DebugEngineApi, DebugEngineEvent, DebugHostApi } from './debug-api';

/** Passes the protocol's messages between VS Code and the worker. */
export class InlineAdapter implements vscode.DebugAdapter {
  private readonly engine = new WorkerClient<DebugEngineApi, DebugEngineEvent>('debug');
  private readonly sent = new vscode.EventEmitter<vscode.DebugProtocolMessage>();
  readonly onDidSendMessage = this.sent.event;

  constructor(private readonly sources: SourceService) {
    const handlers = { findSources: (locations: SourceLocation[]) => this.findSources(locations) };
    this.engine.onEvent((event) => {
      if ('message' in event) return this.sent.fire(event.message);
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

  private async findSources(locations: SourceLocation[]): Promise<(LocalSource | undefined)[]> {
    const matches = await this.sources.find(locations);
    return matches.map((match, index) =>
      match.kind === 'found' ? { path: match.path, line: locations[index]?.line } : undefined,
    );
  }
}

/** These calls fail only once the session has ended. */
function untilStopped(call: Promise<void>): void {
  call.catch(() => {});
}
