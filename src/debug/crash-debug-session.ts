// A debug adapter for a process that has already ended: every thread is stopped, and stays so.
import {
  DebugSession,
  Handles,
  InitializedEvent,
  Response,
  StoppedEvent,
  TerminatedEvent,
} from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { headline, recordedReason } from '../analysis/headline';
import type { FrameReference } from '../analysis/variables/variable-reader';
import { messageOf } from '../io/errors';
import { printableLine } from '../model/printable';
import type { DebugTarget } from './debug-target';
import { instructionsOf, memoryAt } from './machine-views';
import { stackFramesOf } from './stack-frames';
import { VariableViews } from './variable-views';

const CAPABILITIES: DebugProtocol.Capabilities = {
  supportsConfigurationDoneRequest: true,
  supportsDelayedStackTraceLoading: true,
  supportsDisassembleRequest: true,
  supportsEvaluateForHovers: true,
  supportsExceptionInfoRequest: true,
  supportsReadMemoryRequest: true,
};
const RUNS_THE_PROGRAM = [
  'continue',
  'next',
  'stepIn',
  'stepOut',
  'stepBack',
  'reverseContinue',
  'pause',
  'goto',
];
const CANNOT_RUN =
  'This is a crash dump, so the program cannot run on from here. Select a frame in the Call Stack to see how it got here.';

/** Thread ids start at 1, and a dump's own may be absent or repeat. */
const idOfThread = (index: number): number => index + 1;
const indexOfThread = (id: number): number => id - 1;

/** VS Code makes a link of any address in an exception's text, whatever its scheme. */
const withoutLinks = (text: string): string => printableLine(text).replaceAll('://', ':\u200b//');

export class CrashDebugSession extends DebugSession {
  private opened?: { target: DebugTarget; views: VariableViews };
  private readonly frames = new Handles<FrameReference>();

  constructor(private readonly open: () => Promise<DebugTarget>) {
    super();
  }

  protected override dispatchRequest(request: DebugProtocol.Request): void {
    const response: DebugProtocol.Response = new Response(request);
    this.answer(request).then(
      (body) => {
        this.sendResponse({ ...response, body });
        this.announceAfter(request.command);
      },
      (error: unknown) => {
        // A hover over any word is an expression, so those failures stay quiet.
        const showUser = request.command !== 'evaluate';
        const message = printableLine(messageOf(error));
        this.sendResponse({
          ...response,
          success: false,
          message,
          body: { error: { id: 1, format: message, showUser } },
        });
      },
    );
  }

  private async answer(request: DebugProtocol.Request): Promise<unknown> {
    const { command } = request;
    if (command === 'initialize') return CAPABILITIES;
    if (RUNS_THE_PROGRAM.includes(command)) throw new Error(CANNOT_RUN);
    if (['configurationDone', 'setExceptionBreakpoints', 'disconnect'].includes(command)) return undefined;
    if (command === 'setBreakpoints') {
      const { breakpoints = [] } = request.arguments as DebugProtocol.SetBreakpointsArguments;
      return { breakpoints: breakpoints.map(() => ({ verified: false, message: CANNOT_RUN })) };
    }
    if (command === 'launch') {
      const target = await this.open();
      this.opened = { target, views: new VariableViews(target) };
      return undefined;
    }
    return this.opened ? this.inspect(request, this.opened.target, this.opened.views) : { threads: [] };
  }

  private async inspect(
    request: DebugProtocol.Request,
    target: DebugTarget,
    views: VariableViews,
  ): Promise<unknown> {
    const { crash } = target;
    const args: unknown = request.arguments;
    switch (request.command) {
      case 'threads':
        return {
          threads: crash.threads.map(({ id, name }, index) => ({
            id: idOfThread(index),
            name: printableLine(name ?? `Thread ${id ?? index}`),
          })),
        };
      case 'stackTrace': {
        const { threadId, startFrame = 0, levels } = args as DebugProtocol.StackTraceArguments;
        const thread = indexOfThread(threadId);
        const all = crash.threads[thread]?.frames ?? [];
        const frames = all.slice(startFrame, levels ? startFrame + levels : undefined);
        const idOf = (index: number): number => this.frames.create({ thread, frame: startFrame + index });
        return { stackFrames: await stackFramesOf(target, frames, idOf), totalFrames: all.length };
      }
      case 'scopes':
        return { scopes: await views.scopes(this.frameOf((args as DebugProtocol.ScopesArguments).frameId)) };
      case 'variables':
        return { variables: views.variables(args as DebugProtocol.VariablesArguments) };
      case 'evaluate': {
        const { frameId, expression } = args as DebugProtocol.EvaluateArguments;
        return views.evaluate(this.frameOf(frameId), expression);
      }
      case 'exceptionInfo': {
        const { evidence = [], owner } = crash.diagnosis ?? {};
        const description = [headline(crash), ...evidence, ...(owner ? [owner.description] : [])]
          .map(withoutLinks)
          .join('\n');
        return {
          exceptionId: printableLine(crash.reason ? recordedReason(crash.reason) : ''),
          description,
          breakMode: 'unhandled',
        };
      }
      case 'disassemble':
        return { instructions: await instructionsOf(target, args as DebugProtocol.DisassembleArguments) };
      case 'readMemory':
        return memoryAt(target, args as DebugProtocol.ReadMemoryArguments);
      default:
        throw new Error(`A crash dump cannot answer "${request.command}".`);
    }
  }

  private frameOf(id: number | undefined): FrameReference {
    return this.frames.get(id ?? 0, { thread: this.opened?.target.crash.crashingThread ?? 0, frame: 0 });
  }

  private announceAfter(command: string): void {
    const crash = this.opened?.target.crash;
    if (command === 'launch') this.sendEvent(new InitializedEvent());
    if (command === 'disconnect') this.sendEvent(new TerminatedEvent());
    if (command !== 'configurationDone' || !crash) return;
    const reason = crash.reason && !crash.reason.requested ? 'exception' : 'pause';
    const stopped: DebugProtocol.StoppedEvent = new StoppedEvent(
      reason,
      idOfThread(crash.crashingThread ?? 0),
      headline(crash),
    );
    stopped.body.allThreadsStopped = true;
    this.sendEvent(stopped);
  }
}
