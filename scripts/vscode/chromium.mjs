import fs from 'node:fs';
import path from 'node:path';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];
const INSTALLED = [
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  '/Applications/Chromium.app/Contents/MacOS/Chromium',
  'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
  'C:\\Program Files (x86)\\Microsoft\\Edge\\Application\\msedge.exe',
];

export const NO_CHROMIUM =
  'the editor tests and pictures need Chrome or Chromium: install one, or set CHROMIUM to its path';

export function findChromium() {
  const folders = (process.env.PATH ?? '').split(path.delimiter);
  const usual = [...folders.flatMap((folder) => NAMES.map((name) => path.join(folder, name))), ...INSTALLED];
  return (process.env.CHROMIUM ? [process.env.CHROMIUM] : usual).find((file) => fs.existsSync(file));
}
