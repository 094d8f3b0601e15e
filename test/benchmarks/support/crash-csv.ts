// A CSV export of any length, in which a tenth of the stacks are distinct.
import fs from 'node:fs';

const FUNCTIONS = 4000;

/** The same numbers for the same seed. */
function randomFrom(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return (below: number) => ((state = (Math.imul(state, 1664525) + 1013904223) | 0) >>> 8) % below;
}

/** 40 frames and 3 KB, as a Qt program logs them: a handler, ten frames of its own, and an event loop. */
function stackText(seed: number) {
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

export function writeCrashCsv(file: string, rows: number) {
  const descriptor = fs.openSync(file, 'w');
  const random = randomFrom(-2);
  fs.writeSync(descriptor, 'timestamp,version,user,stack\n');
  for (let row = 0; row < rows; row++) {
    const time = new Date(Date.UTC(2024, 0) + row * 7001).toISOString();
    const stack = stackText((row * 7919) % (rows / 10));
    fs.writeSync(descriptor, `${time},1.${random(12)}.0,user${random(rows)},"${stack}"\n`);
  }
  fs.closeSync(descriptor);
}
