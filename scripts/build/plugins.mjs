// What keeps the bundles quick to start: large libraries and WebAssembly stay in files of their own.
import fs from 'node:fs';
import path from 'node:path';

/** Each is bundled once, to dist/NAME.js, and shared by all the fronts and workers. */
export const LIBRARIES = [
  '@alexaltea/capstone-js',
  '@rgrove/parse-xml',
  'fflate',
  'fzstd',
  'iconv-lite',
  'minimatch',
  'papaparse',
  'undici',
  'xz-decompress',
  'yauzl',
];

/** This one is a function, which no stand-in can be. Only a late import reaches it. */
const CALLED = '@alexaltea/capstone-js';

/** Copied to dist under these names. */
export const WASM_FILES = {
  'capstone.wasm': '@alexaltea/capstone-js/dist/capstone.wasm',
  'iced_x86_bg.wasm': 'iced-x86/iced_x86_bg.wasm',
  'demangle.wasm': 'gecko-profiler-demangle/index_bg.wasm',
};

/** Node takes a few milliseconds to load each of these. */
const SLOW_MODULES = ['child_process', 'crypto', 'net', 'os', 'stream', 'stream/promises', 'zlib'];

export const libraryName = (name) => path.basename(name);

/** The import costs nothing until a property is read; from then on it is an ordinary prototype chain. */
const deferred = (file) => `
  const bridge = Object.create(new Proxy({}, {
    get: (_, key) => key === '__esModule' ? undefined : Object.setPrototypeOf(bridge, require('${file}'))[key],
  }));
  module.exports = Object.create(bridge);`;

export const loadOnFirstUse = {
  name: 'load-on-first-use',
  setup(build) {
    const files = new Map([
      ...LIBRARIES.map((name) => [name, `./${libraryName(name)}.js`]),
      ...SLOW_MODULES.map((name) => [`node:${name}`, `node:${name}`]),
    ]);
    build.onResolve({ filter: /.*/, namespace: 'deferred' }, ({ path }) => ({ path, external: true }));
    build.onResolve({ filter: /^[^.]/ }, ({ path: name, importer }) => {
      // Other libraries may call or extend the module itself, which the stand-in cannot be.
      const mayDefer = importer && !/node_modules[\\/](?!commander[\\/])/.test(importer);
      if (!mayDefer || !files.has(name)) return undefined;
      return { path: files.get(name), ...(name === CALLED ? { external: true } : { namespace: 'deferred' }) };
    });
    build.onLoad({ filter: /.*/, namespace: 'deferred' }, ({ path }) => ({ contents: deferred(path) }));

    build.onResolve({ filter: /\.wasm$/ }, ({ path: wanted }) => ({
      path: Object.keys(WASM_FILES).find((name) => WASM_FILES[name] === wanted),
      namespace: 'wasm',
    }));
    build.onLoad({ filter: /.*/, namespace: 'wasm' }, ({ path: name }) => ({
      contents: `module.exports = {
        __esModule: true,
        get default() { return require('node:fs').readFileSync(require('node:path').join(__dirname, '${name}')); },
      };`,
    }));
  },
};

/** Four fifths of iced-x86's JavaScript are name tables that take 40 ms to load and that nothing reads. */
export const trimIcedTables = {
  name: 'trim-iced-tables',
  setup(build) {
    build.onLoad({ filter: /iced_x86\.js$/ }, ({ path: file }) => ({
      contents: fs
        .readFileSync(file, 'utf8')
        .replace(/^module\.exports\.(?:Code|CpuidFeature|MemorySize|OpCodeOperandKind) = [^]*?\}\);$/gm, '')
        .replace(/^module\.exports\.Mnemonic = [^]*?\}\);$/m, (table) => table.replace(/"\d+":"\w+",/g, '')),
    }));
  },
};

/** Each file's `import * as vscode` would copy the API's hundreds of properties anew. */
export const oneVscode = {
  name: 'one-vscode',
  setup(build) {
    build.onResolve({ filter: /^vscode$/ }, ({ path, namespace }) =>
      namespace === 'vscode' ? { path, external: true } : { path, namespace: 'vscode' },
    );
    build.onLoad({ filter: /./, namespace: 'vscode' }, () => ({ contents: "export * from 'vscode';" }));
  },
};

/** One character outside ASCII makes V8 decode a whole bundle, and hold it at two bytes a character. */
export const asciiOnly = {
  name: 'ascii-only',
  setup(build) {
    build.initialOptions.metafile = true;
    build.onEnd(({ metafile }) => {
      const escape = (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
      for (const file of Object.keys(metafile?.outputs ?? {}).filter((name) => name.endsWith('.js'))) {
        fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replace(/[\u0080-\uffff]/g, escape));
      }
    });
  },
};
