// Fills a server's database with processed crashes, far faster than uploads could.
import { Signer, type CrashStack } from '../../../src/triage/signature';

const DAY = 86_400_000;
const ROWS_PER_INSERT = 2000;

export const SEEDED = {
  signatures: 20_000,
  users: 200_000,
  days: 90,
  triaged: 500,
  versions: Array.from({ length: 40 }, (_, index) => `3.${index}.0`),
  systems: ['Windows NT', 'Mac OS X', 'Linux'],
};

let state = 1;
/** The same numbers in each run. */
export function random(below: number) {
  state = (state * 48_271) % 0x7fff_ffff;
  return Math.floor((state / 0x7fff_ffff) * below);
}

/** Twenty frames of a program with 5,000 functions. Four signatures share a top frame. */
function stackOf(index: number): CrashStack {
  const functions = [index >> 2, ...Array.from({ length: 19 }, () => random(5000))];
  const frames = functions.map((at) => ({
    function: `notes::Widget${at >> 3}::handle${at}(notes::Event const&)`,
    module: 'notes.exe',
    file: `C:\\src\\notes\\widget${at >> 3}.cpp`,
    line: 10 + (at % 500) + random(4),
  }));
  return { frames, error: 'EXCEPTION_ACCESS_VIOLATION_READ' };
}

export async function seed(crashes: number, run: (sql: string) => unknown) {
  async function insert(table: string, count: number, row: (number: number) => (string | number)[]) {
    const literal = (value: string | number) => (typeof value === 'string' ? `'${value}'` : value);
    for (let first = 1; first <= count; first += ROWS_PER_INSERT) {
      const length = Math.min(ROWS_PER_INSERT, count - first + 1);
      await run(
        `insert into ${table} values ${Array.from({ length }, (_, at) => `(${row(first + at).map(literal)})`)}`,
      );
    }
  }
  const { signatures, users, days, triaged, versions, systems } = SEEDED;
  const [signer, now] = [new Signer({ frameRules: [], signatureDepth: 5 }), Date.now()];
  // Each crash was counted in a revision of its own, which has its number.
  const revision = crashes;
  const stacks = Array.from({ length: signatures }, (_, index) => stackOf(index));
  const signed = stacks.map((stack) => signer.sign(stack));
  const traits = versions.flatMap((version) => systems.map((os) => JSON.stringify(['Notes', version, os])));
  const idOf = (number: number) => `seeded-${String(number).padStart(29, '0')}`;
  const timeOf = (number: number) => now - Math.floor(days * DAY * (1 - number / crashes));
  // As in real data, a few bugs cause most crashes: the largest bucket has about a tenth of them.
  const signatureOf = (number: number) =>
    number <= signatures ? number : Math.floor(signatures ** (random(1e6) / 1e6));

  await insert('traits', traits.length, (number) => [number, traits[number - 1]]);
  await insert('users', users, (number) => [number, idOf(number)]);
  await insert('signatures', signatures, (number) => {
    const { id, topFrameId } = signed[number - 1];
    return [number, id, topFrameId, number, number, JSON.stringify(stacks[number - 1]), now];
  });
  await insert(
    'reports (id, digest, protocol, received, state, annotations, missing_symbols)',
    crashes,
    (number) => [idOf(number), idOf(number), 'minidump', timeOf(number), 'processed', '[]', '[]'],
  );
  await insert('crashes', crashes, (number) => [
    number,
    idOf(number),
    number,
    signatureOf(number),
    1 + random(traits.length),
    1 + random(users),
    timeOf(number),
  ]);
  const entry = JSON.stringify({ grouping: 'top-frame', status: 'fix-shipped', fixedIn: '4.0', stack: [] });
  await insert('triage', triaged, (number) => ['buckets', signed[number * 8].topFrameId, entry, revision]);
  await run(`update clock set revision = ${revision}`);
}
