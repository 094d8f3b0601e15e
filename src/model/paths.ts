// Paths in crash data come from any OS, so these helpers take either slash wherever they run.

export function baseName(path: string): string {
  return path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
}

/** True for `\\host\share`, `//host/share` and device paths, which crash data must never make us touch. */
export function isNetworkPath(path: string): boolean {
  return (
    /^[\\/](?:[\\/]|\?\?[\\/])/.test(path) ||
    /^\/(?:System\/Volumes\/Data\/)?(?:net|afs|network)\//i.test(path)
  );
}

export function withSlashes(path: string): string {
  return path.replaceAll('\\', '/');
}

/** Windows takes these for devices in any folder, whatever follows a dot. */
const DEVICE = /^(?=(?:con|prn|aux|nul|conin\$|conout\$|(?:com|lpt)[\d¹²³]) *(?:\.|$))/i;
/** In UTF-8 this leaves room for endings within the 255 bytes that file systems allow. */
const LONGEST_NAME_BYTES = 200;

export function isDeviceName(name: string): boolean {
  return DEVICE.test(name);
}

/** A stranger's text as one file name that any OS can create, list and remove, and that shows what it is. */
export function safeFileName(text: string): string {
  const plain = text.slice(-LONGEST_NAME_BYTES).replace(/[\\/:*?"<>|\p{Cc}\p{Cf}\p{Cs}\u2028\u2029]/gu, '_');
  const characters = [...plain];
  while (new TextEncoder().encode(characters.join('')).length > LONGEST_NAME_BYTES) characters.shift();
  return (
    characters
      .join('')
      .replace(/^[. -]|[. ]$/g, '_')
      .replace(DEVICE, '_') || 'unnamed'
  );
}
