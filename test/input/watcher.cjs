// Loaded into the command under test. A network path is noted and fails here, so that no host is ever asked.
const fs = require('node:fs');

const NETWORK = /^[\\/]{2}(?!\?\\[a-z]:)|^[\\/]\?\?|^(?:[a-z]:)?[\\/](?:net|afs)[\\/]/i;
const networkPaths = [];

for (const holder of [fs.realpathSync, fs.promises, fs]) {
  for (const name of Object.keys(holder).filter((each) =>
    /^(?:open|l?stat|access|exists|read(?:File|dir|link)|realpath|mkdir|native)/.test(each),
  )) {
    const original = holder[name];
    holder[name] = Object.assign(function (path, ...rest) {
      if (typeof path !== 'string' || !NETWORK.test(path)) return original.call(this, path, ...rest);
      networkPaths.push(path);
      throw Object.assign(new Error('a network path'), { code: 'ENOENT' });
    }, original);
  }
}

if (require('node:worker_threads').isMainThread) {
  process.on('exit', () => {
    // Linux hands the parent's peak on to a new process, but not in this file.
    const own =
      fs.existsSync('/proc/self/status') &&
      /VmHWM:\s*(\d+)/.exec(fs.readFileSync('/proc/self/status', 'utf8'))?.[1];
    fs.writeSync(
      3,
      JSON.stringify({ peakMegabytes: (own || process.resourceUsage().maxRSS) / 1024, networkPaths }),
    );
  });
}
