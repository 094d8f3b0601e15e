import { setImmediate } from 'node:timers/promises';
import { analyze, NO_SYMBOLS } from '../../../analysis/analyze';
import type { CrashFile } from '../../../analysis/open-crash-file';
import { messageOf } from '../../../io/errors';
import type { Capture } from '../../../model/capture';
import type { Crash } from '../../../model/crash';
import type { Diagnosis } from '../../../model/diagnosis';
import { counted } from '../../../triage/wording';
import { logFromWorker } from '../../workers/serve-in-worker';
import type { CrashEngineEvent, SymbolOptions } from '../crash-api';
import type { Progress } from '../views';
import { Lists } from './lists';
import { overviewOf } from './overview';
import type { Scene } from './scene';
import { SessionSymbols } from './session-symbols';
import { WorkspaceFiles } from './workspace-files';

const PUBLISH_MILLISECONDS = 500;
const PROGRESS_MILLISECONDS = 100;
const MOST_LOGGED_WARNINGS = 50;
const SLICE_MILLISECONDS = 10;
const MOST_LISTED_DIAGNOSES = 500;

/** One open file: analyzes its chosen crash, again whenever symbols change, and publishes each stage. */
export class Session {
  private shown?: { scene: Scene; lists: Lists };
  private symbols: SessionSymbols;
  private readonly workspaceFiles: WorkspaceFiles;
  private capture?: Capture;
  private readonly diagnoses = new Map<Capture, Diagnosis | undefined>();
  private run?: AbortController;
  private lastProgress = { time: 0, downloading: false };

  constructor(
    private readonly file: CrashFile & { isFolder: boolean },
    options: SymbolOptions,
    private readonly emit: (event: CrashEngineEvent) => void,
    isWorkspaceFile: (buildPath: string) => Promise<boolean>,
  ) {
    this.symbols = this.symbolsFor(options);
    this.workspaceFiles = new WorkspaceFiles(isWorkspaceFile, () => void this.analyze());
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
    const raw = await withoutSymbols(capture, { skipDiagnosis: true });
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
    this.capture = undefined;
    this.run?.abort();
    this.symbols.search.close();
    this.file.close();
  }

  private async analyze(): Promise<void> {
    const { capture } = this;
    if (!capture) return;
    this.run?.abort();
    const run = (this.run = new AbortController());
    const start = performance.now();
    let [published, paused] = [-Infinity, start];
    try {
      await setImmediate();
      const crash = await analyze(capture, {
        symbols: this.symbols,
        signal: run.signal,
        isWorkspaceFile: this.workspaceFiles.has,
        onProgress: async (progress) => {
          const { threadsDone, threadCount } = progress;
          if (performance.now() - paused > SLICE_MILLISECONDS) {
            // Lets the page's queries in.
            await setImmediate();
            paused = performance.now();
          }
          if (run.signal.aborted) return;
          this.report({ text: `Walking thread ${threadsDone} of ${threadCount}…` });
          if (threadsDone === threadCount || performance.now() - published < PUBLISH_MILLISECONDS) return;
          this.publish(capture, this.withEarlierStacks(progress.crash), false);
          published = performance.now();
        },
      });
      if (run.signal.aborted) return;
      this.publish(capture, crash, true);
      this.diagnoses.set(capture, crash.diagnosis);
      logAnalysis(crash, performance.now() - start);
    } catch (error) {
      if (run.signal.aborted) return;
      logFromWorker(
        'error',
        `The analysis stopped early: ${(error instanceof Error && error.stack) || messageOf(error)}`,
      );
      const { crash } = this.view.scene;
      this.publish(
        capture,
        { ...crash, warnings: [...crash.warnings, `The analysis stopped early: ${messageOf(error)}`] },
        true,
      );
    }
    await this.diagnoseOthers(capture, run);
    if (this.run !== run) return;
    this.run = undefined;
    this.emit({ progress: undefined });
  }

  /** While symbols are slow to come, as from a server, a first diagnosis is made without them. */
  private async diagnoseEarly(): Promise<void> {
    const { shown } = this;
    if (!shown || shown.scene.finished || shown.scene.crash.diagnosis) return;
    const { capture } = shown.scene;
    const raw = await withoutSymbols(capture);
    if (shown === this.shown && capture === this.capture) this.publish(capture, withoutVerdicts(raw), false);
  }

  /** For the Crashes tab. It does without symbols, which might have to be downloaded for many builds. */
  private async diagnoseOthers(shown: Capture, run: AbortController): Promise<void> {
    const others = this.file.captures
      .slice(0, MOST_LISTED_DIAGNOSES)
      .filter((capture) => capture !== shown && capture.memory && !this.diagnoses.has(capture));
    let published = performance.now();
    for (const capture of others) {
      this.report({ text: 'Reading the other crashes…' });
      this.diagnoses.set(capture, (await withoutSymbols(capture)).diagnosis);
      await setImmediate();
      if (run.signal.aborted) return;
      if (capture !== others.at(-1) && performance.now() - published < PUBLISH_MILLISECONDS) continue;
      this.publish(shown, this.view.scene.crash, true);
      published = performance.now();
    }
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
      isFolder: this.file.isFolder,
      diagnoses: this.diagnoses,
      capture,
      crash: this.workspaceFiles.isUnsure ? withoutOwner(crash) : crash,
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
    return new SessionSymbols(
      options,
      (progress) => this.report(progress, !progress.downloading),
      () => void this.diagnoseEarly(),
    );
  }

  private report(progress: Progress, urgent = false): void {
    const next = { time: performance.now(), downloading: progress.downloading ?? false };
    const isDue = next.time - this.lastProgress.time > PROGRESS_MILLISECONDS;
    if (!this.run || !(urgent || isDue || next.downloading !== this.lastProgress.downloading)) return;
    this.lastProgress = next;
    this.emit({ progress });
  }
}

function withoutSymbols(capture: Capture, options?: { skipDiagnosis: boolean }): Promise<Crash> {
  return analyze(capture, { symbols: NO_SYMBOLS, threads: 'crashing', ...options }).catch(
    () => capture.crash,
  );
}

function logAnalysis({ format, threads, modules, warnings }: Crash, milliseconds: number): void {
  const parts = `${counted(threads.length, 'thread')} and ${counted(modules.length, 'module')}`;
  logFromWorker('info', `Analyzed ${parts} (${format}) in ${Math.round(milliseconds)} ms`);
  for (const warning of warnings.slice(0, MOST_LOGGED_WARNINGS)) logFromWorker('warn', warning);
}

/** Before any search, it is known neither whose code crashed nor which symbols are missing. */
function withoutVerdicts(crash: Crash): Crash {
  const modules = crash.modules.map((module) => ({ ...module, symbols: undefined }));
  return withoutOwner({ ...crash, modules });
}

function withoutOwner(crash: Crash): Crash {
  return { ...crash, diagnosis: crash.diagnosis && { ...crash.diagnosis, owner: undefined } };
}
