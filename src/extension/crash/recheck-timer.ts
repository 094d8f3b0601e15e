import * as vscode from 'vscode';

const SHORTEST_PAUSE = 2000;
/** In a large tree the checks become rarer, so that they take no more than a twentieth of the time. */
const PAUSE_PER_CHECK_TIME = 20;

/**
 * Runs `check` now and then while a panel is visible, and at once when a build may have ended.
 * A file watcher would not do: build folders are often excluded from it, or lie outside the workspace.
 */
export class RecheckTimer implements vscode.Disposable {
  private readonly subscriptions: vscode.Disposable[];
  private timer?: NodeJS.Timeout;
  private state: 'waiting' | 'checking' | 'disposed' = 'waiting';

  constructor(
    private readonly panel: vscode.WebviewPanel,
    private readonly check: () => Promise<unknown>,
  ) {
    let wasVisible = panel.visible;
    this.subscriptions = [
      vscode.tasks.onDidEndTask(() => this.schedule(0)),
      vscode.window.onDidChangeWindowState(({ focused }) => focused && this.schedule(0)),
      panel.onDidChangeViewState(() => {
        if (panel.visible && !wasVisible) this.schedule(0);
        wasVisible = panel.visible;
      }),
    ];
    this.schedule(SHORTEST_PAUSE);
  }

  dispose(): void {
    this.state = 'disposed';
    clearTimeout(this.timer);
    vscode.Disposable.from(...this.subscriptions).dispose();
  }

  private schedule(pause: number): void {
    if (this.state !== 'waiting') return;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.run(), pause);
  }

  private async run(): Promise<void> {
    if (!this.panel.visible) return;
    this.state = 'checking';
    const start = performance.now();
    // A check that fails, as while a file is being reloaded, is simply made again.
    await this.check().catch(() => undefined);
    if (this.state === 'checking') this.state = 'waiting';
    this.schedule(
      Math.min(60_000, Math.max(SHORTEST_PAUSE, (performance.now() - start) * PAUSE_PER_CHECK_TIME)),
    );
  }
}
