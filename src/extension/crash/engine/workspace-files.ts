const PATIENCE_MILLISECONDS = 200;

/**
 * Whether a build path is the workspace's. The first answer waits for an index of the whole tree, and the names
 * of the frames should not: a late answer counts as "no" until `onLateAnswers` has the crash analyzed again.
 */
export class WorkspaceFiles {
  private readonly lateAnswers = new Map<string, boolean>();
  private overdue = 0;

  constructor(
    private readonly ask: (buildPath: string) => Promise<boolean>,
    private readonly onLateAnswers: () => void,
  ) {}

  /** Some "no" may yet turn out wrong. */
  get isUnsure(): boolean {
    return this.overdue > 0;
  }

  readonly has = async (buildPath: string): Promise<boolean> => {
    const known = this.lateAnswers.get(buildPath);
    if (known !== undefined) return known;
    const answer = this.ask(buildPath).catch(() => false);
    let timer: NodeJS.Timeout | undefined;
    const patience = new Promise<undefined>(
      (resolve) => (timer = setTimeout(() => resolve(undefined), PATIENCE_MILLISECONDS)),
    );
    const inTime = await Promise.race([answer, patience]);
    clearTimeout(timer);
    if (inTime !== undefined) return inTime;
    this.overdue++;
    void answer.then((late) => {
      this.lateAnswers.set(buildPath, late);
      if (--this.overdue === 0) this.onLateAnswers();
    });
    return false;
  };
}
