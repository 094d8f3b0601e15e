import type * as vscode from 'vscode';

/** The format's version is in the key. */
const CHOICES_KEY = 'driftChoices.v1';
const BUILDS_KEPT = 1000;

interface Choices {
  /** By a build's key, the commit chosen in each repository. A build that was only asked about has none. */
  builds: [key: string, commits: Record<string, string>][];
  /** The origins that source files may come from without asking. */
  origins: string[];
}

/** What the user answered in this workspace. */
export class DriftChoices {
  constructor(private readonly memory: vscode.Memento) {}

  get origins(): string[] {
    return this.choices.origins;
  }

  /** Undefined for a build that the user has not been asked about. */
  commitsOf(build: string | undefined): Record<string, string> | undefined {
    return this.choices.builds.find(([key]) => key === build)?.[1];
  }

  remember(build: string, commits: Record<string, string>): Thenable<void> {
    const others = this.choices.builds.filter(([key]) => key !== build).slice(-BUILDS_KEPT);
    return this.store({ builds: [...others, [build, { ...this.commitsOf(build), ...commits }]] });
  }

  allow(origins: string[]): Thenable<void> {
    return this.store({ origins: [...new Set([...this.origins, ...origins])] });
  }

  forget(): Thenable<void> {
    return this.memory.update(CHOICES_KEY, undefined);
  }

  private get choices(): Choices {
    return this.memory.get<Choices>(CHOICES_KEY, { builds: [], origins: [] });
  }

  private store(change: Partial<Choices>): Thenable<void> {
    return this.memory.update(CHOICES_KEY, { ...this.choices, ...change });
  }
}
