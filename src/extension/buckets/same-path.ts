// One file may be `C:\Dumps` in the team's configuration and `c:\dumps` from a dialog.
import path from 'node:path';

export function isSamePath(a: string, b: string, platform = process.platform): boolean {
  return keyOf(a, platform) === keyOf(b, platform);
}

/** Also true of the folder itself. */
export function isWithin(file: string, folder: string, platform = process.platform): boolean {
  return keyOf(file, platform).startsWith(keyOf(folder, platform));
}

/** Windows and macOS ignore case, and macOS also how accents are composed. */
function keyOf(file: string, platform: NodeJS.Platform): string {
  const style = platform === 'win32' ? path.win32 : path.posix;
  const key = style.join(file, style.sep);
  return platform === 'win32' || platform === 'darwin' ? key.normalize('NFC').toLowerCase() : key;
}
