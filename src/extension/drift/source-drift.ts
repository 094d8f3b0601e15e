import * as vscode from 'vscode';
import type { SourceBuild } from '../../model/source-build';
import { shortId } from '../../sources/drift/drift';
import type { SourceLocation } from '../../sources/source-location';
import { showError } from '../commands';
import { inertText } from '../inert-text';
import { DriftChoices } from './drift-choices';
import { DriftFinder, type Finding, type Subject } from './drift-finder';
import { commitView, hostsOf, type DriftAction } from './drift-view';
import { fetchSource, originsOf } from './fetch-source';
import { LineNote } from './line-note';
import { PastDocuments } from './past-documents';
import { pickRevision } from './pick-revision';

const PATIENCE_MILLISECONDS = 1000;
/** Copying all of a very long log would hold up the extension host. */
const LOG_LINES_AROUND = 10_000;

/** How the caller shows a frame. */
export interface FrameOpener {
  reveal(uri: vscode.Uri, location: SourceLocation, highlight: boolean): Promise<void>;
  locate(): Promise<void>;
  /** No notifications. */
  quiet?: boolean;
}

type PendingSubject = Omit<Subject, 'build'> & { build: SourceBuild | Promise<SourceBuild> };
type Buttons = Record<string, () => Promise<unknown>>;

/** Opens a frame where its line is today, or says what became of it. */
export class SourceDrift implements vscode.Disposable {
  readonly finder: DriftFinder;
  private readonly choices: DriftChoices;
  private readonly documents = new PastDocuments();
  private readonly note = new LineNote();
  private readonly warned = new Set<string>();
  private latest?: PendingSubject;

  constructor(
    memory: vscode.Memento,
    locatedPaths: () => string[],
    private readonly onChange: () => void,
  ) {
    this.choices = new DriftChoices(memory);
    this.finder = new DriftFinder(this.choices, locatedPaths, onChange);
  }

  /** False where there is no file to show or to offer. */
  async open(subject: PendingSubject, opener: FrameOpener): Promise<boolean> {
    this.latest = subject;
    const finding = await this.findVisibly(subject, opener);
    // The user has gone on to another frame.
    if (this.latest !== subject) return true;
    const { state, path, line, urls } = finding.drift;
    this.note.clear();
    if (state === 'as-built') await this.showAsBuilt(finding, opener);
    else if (path !== undefined) {
      // A column means nothing in a line that was edited or indented.
      const column =
        line === subject.location.line && state !== 'changed' ? subject.location.column : undefined;
      await this.reveal(
        vscode.Uri.file(path),
        { ...subject.location, line, column },
        finding,
        opener,
        state !== 'gone',
      );
      if (finding.view.isWarning && !opener.quiet) this.warn(finding, opener);
    } else {
      const allowed = urls.filter((url) => this.choices.origins.includes(new URL(url).origin));
      if (allowed.length > 0) await this.download(finding, opener, allowed);
      else if (urls.length > 0 && !opener.quiet) this.offerDownload(finding, opener);
      else return false;
    }
    return true;
  }

  async act(subject: Subject, action: DriftAction, opener: FrameOpener): Promise<void> {
    const finding = await this.finder.find(subject);
    if (action === 'showAsBuilt') return this.showAsBuilt(finding, opener);
    return action === 'download' ? this.download(finding, opener) : this.chooseRevision(finding, opener);
  }

  async showCommit(subject: Subject, opener: FrameOpener): Promise<void> {
    const finding = await this.finder.find(subject);
    const { repository } = finding.drift;
    const commit = await this.finder.lastCommit(finding);
    if (!commit || repository === undefined) return;
    const text = await this.finder.worker.call('showCommit', this.finder.access, repository, commit.id);
    await opener.reveal(
      await this.documents.add('commit.diff', shortId(commit.id), text),
      { file: '' },
      false,
    );
  }

  /** For a frame in a log that is open as text. */
  async buildInLog(log: vscode.TextEditor | undefined, location: SourceLocation): Promise<SourceBuild> {
    if (!log) return {};
    const { line } = log.selection.active;
    const near = new vscode.Range(Math.max(0, line - LOG_LINES_AROUND), 0, line + LOG_LINES_AROUND, 0);
    return this.finder.worker.call('buildInLog', log.document.getText(near), location).catch(() => ({}));
  }

  forget(): Thenable<void> {
    this.warned.clear();
    return this.choices.forget();
  }

  dispose(): void {
    vscode.Disposable.from(this.finder, this.documents, this.note).dispose();
  }

  /** Large symbols or a long history may take seconds. The file then opens first, and its line is marked later. */
  private async findVisibly(subject: PendingSubject, opener: FrameOpener): Promise<Finding> {
    const { path, location } = subject;
    let early: Promise<void> | undefined;
    const timer = setTimeout(() => {
      if (path !== undefined && this.latest === subject)
        early = opener.reveal(vscode.Uri.file(path), { file: location.file }, false).catch(() => {});
    }, PATIENCE_MILLISECONDS);
    try {
      return await vscode.window.withProgress(
        { location: vscode.ProgressLocation.Window, title: 'Finding the line' },
        async () => this.finder.find({ path, location, build: await subject.build }),
      );
    } finally {
      clearTimeout(timer);
      await early;
    }
  }

  private async reveal(
    uri: vscode.Uri,
    location: SourceLocation,
    finding: Finding,
    opener: FrameOpener,
    highlight = true,
  ): Promise<void> {
    await opener.reveal(uri, location, highlight);
    if (location.line === undefined) return;
    const commit = highlight ? this.finder.lastCommit(finding) : Promise.resolve(undefined);
    this.note.show(
      uri,
      location.line,
      finding.view,
      commit.then((found) => found && commitView(found)),
    );
  }

  private async showAsBuilt(finding: Finding, opener: FrameOpener): Promise<void> {
    const { drift, location, view } = finding;
    if (!drift.built) return;
    const { version, label, text, inexact } = drift.built;
    const uri = await this.documents.add(
      version?.path ?? location.file,
      (version && label) ?? 'as built',
      text,
    );
    const plain = { ...view, note: undefined, isWarning: false };
    const shown = {
      ...finding,
      drift: { ...drift, state: 'as-built' as const },
      view: drift.state === 'as-built' || inexact ? view : plain,
    };
    await this.reveal(uri, location, shown, opener);
  }

  /** A doubt about a whole file or build is raised once; the page and the line's note go on showing it. */
  private warn(finding: Finding, opener: FrameOpener): void {
    const { drift, view, build } = finding;
    if (drift.state === 'suspect') {
      if (!build.key || view.actions.length === 0 || this.choices.commitsOf(build.key)) return;
      void this.choices.remember(build.key, {});
    } else if (drift.state !== 'gone' && drift.state !== 'changed') {
      const key = `${build.key} ${drift.path}`;
      if (this.warned.has(key)) return;
      this.warned.add(key);
    }
    const buttons = view.actions.map(
      ({ action, label }) => [label, () => this.act(finding, action, opener)] as const,
    );
    notify(view.note ?? '', Object.fromEntries(buttons));
  }

  private offerDownload(finding: Finding, opener: FrameOpener): void {
    const { urls } = finding.drift;
    notify(
      `Download from ${hostsOf(urls)}? The source file ${finding.location.file} is not in the workspace.`,
      {
        Download: () => this.download(finding, opener),
        'Always Download from There': async () => {
          await this.choices.allow(originsOf(urls));
          await this.download(finding, opener);
        },
        'Locate…': () => opener.locate(),
      },
    );
  }

  private async download(finding: Finding, opener: FrameOpener, urls = finding.drift.urls): Promise<void> {
    if (urls.length === 0) return;
    if (!(await fetchSource(this.finder.worker, urls, finding.build, this.choices.origins))) return;
    this.onChange();
    const fetched = await this.finder.find(finding);
    if (fetched.drift.built) await this.open(fetched, opener);
  }

  private async chooseRevision(finding: Finding, opener: FrameOpener): Promise<void> {
    const { build, drift } = finding;
    if (drift.repository === undefined || !build.key) return;
    const commit = await pickRevision(this.finder.worker, this.finder.access, drift.repository, build);
    if (!commit) return;
    await this.choices.remember(build.key, { [drift.repository]: commit });
    this.onChange();
    await this.open(finding, opener);
  }
}

/** Nobody waits for the answer. */
function notify(message: string, buttons: Buttons): void {
  void vscode.window
    .showWarningMessage(inertText(message, 600), ...Object.keys(buttons))
    .then((label) => label && buttons[label]?.())
    .then(undefined, showError);
}
