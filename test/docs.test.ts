// The manual names only pages, headings, files, scripts and settings that exist.
import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import manifest from '../package.json';

const ROOT = path.join(import.meta.dirname, '..');
const MANUAL = fs.readdirSync(path.join(ROOT, 'docs')).filter((name) => name.endsWith('.md'));
const PAGES = ['README.md', ...MANUAL.map((name) => `docs/${name}`)];

const read = (page: string) => fs.readFileSync(path.join(ROOT, page), 'utf8');
const exists = (file: string) => fs.existsSync(path.join(ROOT, file));
const prose = (page: string) => read(page).replace(/^ *```[^]*?^ *```/gm, '');
const all = (text: string, pattern: RegExp) => Array.from(text.matchAll(pattern), ([, found]) => found);

/** A heading that is repeated gets a number. */
function anchorsOf(page: string) {
  const slugs = all(prose(page), /^#+ (.+)/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, at) => {
    const earlier = slugs.slice(0, at).filter((other) => other === slug).length;
    return earlier > 0 ? `${slug}-${earlier}` : slug;
  });
}

function isBroken(page: string, link: string) {
  const [file, anchor] = link.split('#');
  const target = file ? path.join(path.dirname(page), file) : page;
  return !exists(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
}

it.each(PAGES)('%s leads nowhere that is missing', (page) => {
  const links = all(prose(page).replace(/`[^`\n]*`/g, ''), /\]\((?!https?:)([^)]+)\)/g);
  // Capitals stand for any name, and a folder that we lack is another project's.
  const files = all(
    read(page),
    /[` ]((?:src\/\w+\/|(?:test|scripts|webview|media)\/)[\w./-]*\w)[` \n]/g,
  ).filter((file) => !/[A-Z]{4}/.test(file) && exists(file.split('/', 2).join('/')));
  const scripts = all(read(page), /npm run ([\w:]+)/g);
  const ids = all(read(page), /[`"](crashscene\.(?!vsix)[\w.]+)/g);
  expect([
    ...links.filter((link) => isBroken(page, link)),
    ...files.filter((file) => !exists(file)),
    ...scripts.filter((name) => !(name in manifest.scripts)),
    ...ids.filter((id) => !JSON.stringify(manifest.contributes).includes(`"${id}"`)),
  ]).toEqual([]);
});

it("has every page in the README's table", () => {
  expect(MANUAL.filter((name) => !read('README.md').includes(`(docs/${name})`))).toEqual([]);
});
