import * as vscode from 'vscode';
import { messageOf } from '../../io/errors';
import type { SourceBuild } from '../../model/source-build';
import type { Commit, Drift, GitAccess } from '../../sources/drift/drift';
import type { SourceLocation } from '../../sources/source-location';
import { editorPath } from '../editor-path';
import { log } from '../log';
import { configuredSourceMap, workspaceRoots } from '../settings';
import { SharedWorker } from '../workers/shared-worker';
import type { DriftChoices } from './drift-choices';
import { viewOf, type DriftView } from './drift-view';
import type { DriftApi, Query } from './drift.worker';

const TYPING_PAUSE_MILLISECONDS = 700;

/** A frame, and the local file that its path leads to. */
export interface Subject {
  location: SourceLocation;
  path?: string;
  build: SourceBuild;
}

export interface Finding extends Subject {
  drift: Drift;
  view: DriftView;
}

/** Puts questions to the worker, along with what only the window knows: trust, settings and unsaved edits. */
export class DriftFinder implements vscode.Disposable {
  readonly worker = new SharedWorker<DriftApi>('drift');
  /** The files that an answer was about. */
  private readonly watched = new Set<string>();
  private timer?: NodeJS.Timeout;
  private readonly subscriptions: vscode.Disposable[];

  constructor(
    private readonly choices: DriftChoices,
    private readonly locatedPaths: () => string[],
    onOutdated: () => void,
  ) {
    const edited = ({ uri }: vscode.TextDocument): void => {
      if (!this.watched.has(uri.fsPath)) return;
      clearTimeout(this.timer);
      this.timer = setTimeout(onOutdated, TYPING_PAUSE_MILLISECONDS);
    };
    this.subscriptions = [
      vscode.workspace.onDidChangeTextDocument(({ document }) => edited(document)),
      vscode.workspace.onDidGrantWorkspaceTrust(onOutdated),
    ];
  }

  get access(): GitAccess {
    const paths = vscode.workspace
      .getConfiguration('git')
      .inspect<string | string[] | null>('path')?.globalValue;
    if (!vscode.workspace.isTrusted) return { trustedFolders: [], locatedPaths: [], gitPaths: [] };
    return {
      trustedFolders: [...workspaceRoots(), ...configuredSourceMap().map(({ to }) => to)],
      locatedPaths: this.locatedPaths(),
      gitPaths: [paths ?? []].flat(),
    };
  }

  /** Asks the user nothing and makes no request. A file that cannot be read is left for VS Code to report. */
  async find(subject: Subject): Promise<Finding> {
    const { path, location, build } = subject;
    const drift = await this.worker.call('find', this.queryOf(subject)).catch((error): Drift => {
      log.warn(`${location.file} was not compared with its build: ${messageOf(error)}`);
      return { state: path ? 'assumed' : 'missing', path, line: location.line, urls: [] };
    });
    if (drift.path !== undefined) this.watched.add(editorPath(drift.path));
    return { path, location, build, drift, view: viewOf(drift, location, build) };
  }

  async lastCommit(finding: Finding): Promise<Commit | undefined> {
    if (!finding.view.hasHistory) return undefined;
    return this.worker.call('lastCommit', this.queryOf(finding), finding.drift).catch(() => undefined);
  }

  dispose(): void {
    clearTimeout(this.timer);
    vscode.Disposable.from(this.worker, ...this.subscriptions).dispose();
  }

  private queryOf({ location, path, build }: Subject): Query {
    const dirty = vscode.workspace.textDocuments.filter(
      ({ isDirty, uri }) => isDirty && uri.scheme === 'file',
    );
    const unsaved = Object.fromEntries(dirty.map((document) => [document.uri.fsPath, document.getText()]));
    return {
      location,
      path,
      build,
      unsaved,
      chosen: this.choices.commitsOf(build.key) ?? {},
      ...this.access,
    };
  }
}
