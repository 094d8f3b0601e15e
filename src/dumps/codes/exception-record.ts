/** A minidump's exception. Each OS gives the fields its own meaning. */
export interface ExceptionRecord {
  code: number;
  flags: number;
  address: bigint;
  parameters: bigint[];
}
