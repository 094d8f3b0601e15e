/** An entry of `.pdata`. All three are RVAs, except that arm64 can pack the unwind data itself into the last. */
export interface RuntimeFunction {
  begin: number;
  end: number;
  unwindData: number;
}
