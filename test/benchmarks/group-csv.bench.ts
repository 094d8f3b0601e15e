// `crashscene group` on a CSV export, beside papaparse streaming the same file and doing nothing with it.
import path from 'node:path';
import { writeCrashCsv } from './support/crash-csv';
import { generated } from './support/inputs';
import { agree, crashscene, race, ROOT, runOnce, target } from './support/race';

/** With a second argument it also counts the rows of each top frame, which is the fourth of a stack. */
const PAPAPARSE = `
  const [file, counting] = process.argv.slice(1), counts = {};
  const count = ({ data }) => {
    const name = /\\[3\\] ([^(]+)/.exec(data.stack)[1];
    counts[name] = (counts[name] ?? 0) + 1;
  };
  require(${JSON.stringify(path.join(ROOT, 'node_modules/papaparse'))}).parse(
    require('fs').createReadStream(file, 'utf8'),
    { header: true, step: counting ? count : () => {}, complete: () => console.log(JSON.stringify(counts)) },
  );`;

function measure(rows: number, runs: number) {
  const file = generated(`crashes-${rows}.csv`, (target) => writeCrashCsv(target, rows));
  const papaparse = { name: 'papaparse', command: [process.execPath, '-e', PAPAPARSE, file] };
  const title = `A CSV of ${rows.toLocaleString('en')} rows, a tenth of them distinct`;
  const [peer, ours] = race(title, [papaparse, crashscene('Crashscene', ['group', file, '--json'])], runs);
  const counts = JSON.parse(runOnce({ ...papaparse, command: [...papaparse.command, 'count'] }).output);
  agree(
    'buckets',
    JSON.parse(ours.output)
      .buckets.map(({ title, count }) => `${title} ${count}`)
      .sort(),
    Object.entries(counts)
      .map(([title, count]) => `${title} ${count}`)
      .sort(),
  );
  target("of papaparse's time", ours.ms / peer.ms, { atMost: 2 }, '×');
  return ours;
}

const small = measure(100_000, 7);
const large = measure(1_000_000, 3);
target('of the time for a tenth of the rows', large.ms / small.ms, { atMost: 10 }, '×');
target('peak memory', large.mb, { atMost: 400 }, ' MB');
