/** `kind` says how an answer differs, and is absent where it agrees. */
export function printAgreement(title: string, results: { address: number; kind?: string }[]) {
  const differing = results.filter(({ kind }) => kind);
  const agreed = results.length - differing.length;
  console.log(
    `${title}: ${agreed} of ${results.length} agree (${((100 * agreed) / results.length).toFixed(2)}%)`,
  );
  for (const kind of new Set(differing.map((each) => each.kind))) {
    const found = differing.filter((each) => each.kind === kind);
    const examples = new Set(
      [0, found.length >> 1, found.length - 1].map((at) => `0x${found[at].address.toString(16)}`),
    );
    console.log(`  ${found.length} ${kind}, as at ${[...examples].join(', ')}`);
  }
}
