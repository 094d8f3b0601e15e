import { setImmediate } from 'node:timers/promises';
import { analyze, NO_SYMBOLS } from '../../../analysis/analyze';
import type { CrashFile } from '../../../analysis/open-crash-file';
import { messageOf } from '../../../io/errors';
import type { Capture } from '../../../model/capture';
import type { Crash } from '../../../model/crash';
import type { CrashEngineEvent, SymbolOptions } from '../crash-api';
import type { Progress } from '../views';
import { Lists } from './lists';
import { overviewOf } from './overview';
import type { Scene } from './scene';
import { SessionSymbols } from './session-symbols';

const PUBLISH_MILLISECONDS = 500;
const PROGRESS_MILLISECONDS = 100;

/** One open file: analyzes its chosen crash, again whenever symbols change, and publishes each stage. */
export class Session {
  private shown?: { scene: Scene; lists: Lists };
  private symbols: SessionSymbols;
  private capture?: Capture;
  private run?: AbortController;
  private lastProgress = { time: 0, downloading: false };

  constructor(
    private readonly file: CrashFile,
    options: SymbolOptions,
    private readonly emit: (event: CrashEngineEvent) => void,
    private readonly isWorkspaceFile: (buildPath: string) => Promise<boolean>,
  ) {
    this.symbols = this.symbolsFor(options);
  }

  get view(): { scene: Scene; lists: Lists } {
    if (!this.shown) throw new Error('The crash has not been read yet.');
    return this.shown;
  }

  /** Resolves once the raw stack is published. */
  async selectCrash(index: number): Promise<void> {
    const capture = this.file.captures[index] ?? this.file.captures[0];
    if (!capture || capture === this.capture) return;
    this.run?.abort();
    this.capture = capture;
    this.symbols.tables.clear();
    const raw = await analyze(capture, { symbols: NO_SYMBOLS, threads: 'crashing' }).catch(
      () => capture.crash,
    );
    if (capture !== this.capture) return;
    this.publish(capture, withoutVerdicts(raw), false);
    void this.analyze();
  }

  useSymbols(options: SymbolOptions): void {
    if (JSON.stringify(options) === JSON.stringify(this.symbols.options)) return;
    this.run?.abort();
    this.symbols.search.close();
    this.symbols = this.symbolsFor(options);
    void this.analyze();
  }

  async refreshSymbols(): Promise<void> {
    const { modules } = this.view.scene.crash;
    if (this.run || modules.every(({ symbols }) => !symbols)) return;
    if ((await this.symbols.search.refresh()).length > 0) void this.analyze();
  }

  cancelDownloads(): void {
    this.symbols.search.cancelDownloads();
  }

  close(): void {
    this.run?.abort();
    this.symbols.search.close();
    this.file.close();
  }

  private async analyze(): Promise<void> {
    const { capture } = this;
    if (!capture) return;
    this.run?.abort();
    const run = (this.run = new AbortController());
    let published = -Infinity;
    try {
      await setImmediate();
      const crash = await analyze(capture, {
        symbols: this.symbols,
        signal: run.signal,
        isWorkspaceFile: this.isWorkspaceFile,
        onProgress: (progress) => {
          const { threadsDone, threadCount } = progress;
          if (run.signal.aborted) return;
          this.report({ text: `Walking thread ${threadsDone} of ${threadCount}…` });
          if (threadsDone === threadCount || performance.now() - published < PUBLISH_MILLISECONDS) return;
          this.publish(capture, this.withEarlierStacks(progress.crash), false);
          published = performance.now();
        },
      });
      if (!run.signal.aborted) this.publish(capture, crash, true);
    } catch (error) {
      if (run.signal.aborted) return;
      const { crash } = this.view.scene;
      this.publish(
        capture,
        { ...crash, warnings: [...crash.warnings, `The analysis stopped early: ${messageOf(error)}`] },
        true,
      );
    }
    if (this.run !== run) return;
    this.run = undefined;
    this.emit({ progress: undefined });
  }

  /** While a crash is analyzed again, the threads whose turn has not come keep their stacks. */
  private withEarlierStacks(crash: Crash): Crash {
    const earlier = this.view.scene.crash.threads;
    const threads = crash.threads.map((thread, index) =>
      thread.frames.length > 0 ? thread : (earlier[index] ?? thread),
    );
    return { ...crash, threads };
  }

  private publish(capture: Capture, crash: Crash, finished: boolean): void {
    const { tables, options } = this.symbols;
    const scene = {
      captures: this.file.captures,
      capture,
      crash,
      finished,
      symbols: this.symbols,
      tables,
      roots: options.roots,
      places: options.places,
    };
    this.shown = { scene, lists: new Lists(scene) };
    this.emit({ overview: overviewOf(scene, this.shown.lists) });
  }

  private symbolsFor(options: SymbolOptions): SessionSymbols {
    return new SessionSymbols(options, (progress) => this.report(progress, !progress.downloading));
  }

  private report(progress: Progress, urgent = false): void {
    const next = { time: performance.now(), downloading: progress.downloading ?? false };
    const isDue = next.time - this.lastProgress.time > PROGRESS_MILLISECONDS;
    if (!this.run || !(urgent || isDue || next.downloading !== this.lastProgress.downloading)) return;
    this.lastProgress = next;
    this.emit({ progress });
  }
}

/** Before any search, it is known neither whose code crashed nor which symbols are missing. */
function withoutVerdicts(crash: Crash): Crash {
  const modules = crash.modules.map((module) => ({ ...module, symbols: undefined }));
  return { ...crash, modules, diagnosis: crash.diagnosis && { ...crash.diagnosis, owner: undefined } };
}
