// Writes package.json's contributions and their reference page from the features in scripts/manifest/.
// With --check it changes nothing, and fails where a file is out of date.
import fs from 'node:fs';
import path from 'node:path';
import * as prettier from 'prettier';

/** Joins the lists and objects of two contributions. */
function merge(a, b) {
  if (a === undefined) return b;
  if (Array.isArray(a)) return [...a, ...b];
  if (typeof a !== 'object') throw new Error(`Two features set one value: ${a} and ${b}`);
  return Object.entries(b).reduce((all, [key, value]) => ({ ...all, [key]: merge(all[key], value) }), a);
}

function referencePage({ commands = [], keybindings = [], configuration }) {
  const table = (head, rows) =>
    [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
  const keysOf = (id) => keybindings.filter(({ command }) => command === id).map(({ key }) => `\`${key}\``);
  const commandRows = commands.map(({ command, title }) => [
    title,
    `\`${command}\``,
    keysOf(command).join(', '),
  ]);
  const settingRows = Object.entries(configuration?.properties ?? {}).map(([name, setting]) => [
    `\`${name}\``,
    `\`${JSON.stringify(setting.default)}\``,
    (setting.markdownDescription ?? setting.description).replaceAll('|', '\\|').replaceAll('\n', ' '),
  ]);
  return [
    '<!-- Written by `npm run manifest` from scripts/manifest/. -->',
    '# Commands and settings',
    '## Commands',
    table(['Title', 'Id', 'Key'], commandRows),
    '## Settings',
    table(['Setting', 'Default', 'Meaning'], settingRows),
  ].join('\n\n');
}

// A feature's default export is its part of package.json; `files` may map further paths to generated JSON.
const names = fs.readdirSync('scripts/manifest').sort();
const features = await Promise.all(names.map((name) => import(`./manifest/${name}`)));
const generated = features.map((feature) => feature.default).reduce(merge, {});
const json = (value) => JSON.stringify(value, null, 2);
const outputs = [
  ['package.json', json({ ...JSON.parse(fs.readFileSync('package.json', 'utf8')), ...generated })],
  ['docs/commands-and-settings.md', referencePage(generated.contributes ?? {})],
  ...features.flatMap(({ files = {} }) => Object.entries(files).map(([file, value]) => [file, json(value)])),
];

for (const [file, content] of outputs) {
  const text = await prettier.format(content, { ...(await prettier.resolveConfig(file)), filepath: file });
  if (fs.existsSync(file) && fs.readFileSync(file, 'utf8') === text) continue;
  if (process.argv.includes('--check')) {
    console.error(`${file} is out of date: run "npm run manifest".`);
    process.exitCode = 1;
  } else {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, text);
  }
}
