// Times `crashscene group` on a generated CSV beside papaparse alone, in turns. Run `npm run build` first.
//   node test/benchmarks/group-csv.mjs [ROWS] [RUNS]
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

const [rows = 100_000, runs = 3] = process.argv.slice(2).map(Number);
const DISTINCT = rows / 10;
const FUNCTIONS = 4000;

/** The same numbers for the same seed. */
function randomFrom(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return (below) => ((state = (Math.imul(state, 1664525) + 1013904223) | 0) >>> 8) % below;
}

/** 40 frames and 3 KB: a handler, ten frames of the program, and an event loop. */
function stackText(seed) {
  const random = randomFrom(seed);
  const own = Array.from({ length: 10 }, () => {
    const id = random(FUNCTIONS);
    const name = `Model${id % 500}::update${id}(std::vector<Item*, std::allocator<Item*> > const&, bool)`;
    return `${name} at App/Libraries/DataModel/Model${id % 500}.cpp:${100 + id + random(3)}`;
  });
  const loop = Array.from({ length: 26 }, (_, at) =>
    at % 4 ? `Toolkit${at}Private::deliverEvent(Object*, Event*) at :0` : ' at :0',
  );
  const handler = ['onSignal(int, siginfo_t*, void*) at App/Main/Tools.cpp:227', ' at :0', 'abort at :0'];
  return [...handler, ...own, ...loop, 'main at App/Main/Main.cpp:226']
    .map((frame, at) => `  [${at}] ${frame}\n`)
    .join('');
}

function writeCsv(file) {
  const descriptor = fs.openSync(file, 'w');
  const random = randomFrom(-2);
  fs.writeSync(descriptor, 'timestamp,version,user,stack\n');
  for (let row = 0; row < rows; row++) {
    const time = new Date(Date.UTC(2024, 0) + row * 7001).toISOString();
    fs.writeSync(
      descriptor,
      `${time},1.${random(12)}.0,user${random(rows)},"${stackText((row * 7919) % DISTINCT)}"\n`,
    );
  }
  fs.closeSync(descriptor);
}

const USAGE = `process.on('exit', () => console.error(JSON.stringify(process.resourceUsage())))`;
const PAPAPARSE = `require('papaparse').parse(require('fs').createReadStream(process.argv[1], 'utf8'), { header: true, step() {} })`;

function measure(args) {
  const start = performance.now();
  const options = { encoding: 'utf8', stdio: ['ignore', 'ignore', 'pipe'] };
  const { status, stderr } = spawnSync(
    process.execPath,
    ['--import', `data:text/javascript,${USAGE}`, ...args],
    options,
  );
  if (status !== 0) throw new Error(stderr);
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(stderr.trim().split('\n').at(-1));
  return {
    seconds: (performance.now() - start) / 1000,
    cpu: (userCPUTime + systemCPUTime) / 1e6,
    megabytes: maxRSS / 1024,
  };
}

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'crashscene-bench-'));
try {
  const file = path.join(folder, 'crashes.csv');
  writeCsv(file);
  const commands = {
    papaparse: ['-e', PAPAPARSE, file],
    crashscene: ['dist/cli.js', 'group', file, '--json'],
  };
  const results = Array.from({ length: runs }, () => Object.values(commands).map(measure));
  console.log(
    `${rows} rows, ${DISTINCT} distinct stacks, ${Math.round(fs.statSync(file).size / 2 ** 20)} MB; medians of ${runs}`,
  );
  for (const [index, name] of Object.keys(commands).entries()) {
    const median = (field) => results.map((run) => run[index][field]).sort((a, b) => a - b)[runs >> 1];
    console.log(
      `${name.padEnd(11)} ${median('seconds').toFixed(2)} s, ${median('cpu').toFixed(2)} s of CPU, ${median('megabytes').toFixed(0)} MB`,
    );
  }
} finally {
  fs.rmSync(folder, { recursive: true });
}
