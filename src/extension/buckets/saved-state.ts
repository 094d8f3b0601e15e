// What is remembered of buckets per workspace. The format's version is in each key.
import type * as vscode from 'vscode';
import type { CsvChoices } from '../../feeds/csv/choices';
import type { ViewState } from './view-state';

interface Saved {
  paths: string[];
  choices: Record<string, CsvChoices>;
  view: ViewState;
  repository: string | undefined;
  reportFolder: string | undefined;
  /** The user has asked GitHub for something here, so states may be refreshed without being asked for. */
  usesGitHub: boolean;
  /** The keys of the alerts that were shown, by feed, until the worker has taken them into its files. */
  alerts: Record<string, string[]>;
}

const DEFAULTS: Saved = {
  paths: [],
  choices: {},
  view: { grouping: 'top-frame', filter: {} },
  repository: undefined,
  reportFolder: undefined,
  usesGitHub: false,
  alerts: {},
};

export class SavedState {
  constructor(private readonly memory: vscode.Memento) {}

  get<Name extends keyof Saved>(name: Name): Saved[Name] {
    return this.memory.get(`buckets.${name}.v1`, DEFAULTS[name]);
  }

  set<Name extends keyof Saved>(name: Name, value: Saved[Name]): void {
    void this.memory.update(`buckets.${name}.v1`, value);
  }
}
