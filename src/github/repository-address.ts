export const GITHUB_ORIGIN = 'https://github.com';

export interface Repository {
  /** `https://github.com`, or that of an Enterprise server. */
  origin: string;
  owner: string;
  name: string;
}

const NAMES = /^\/?([\w-][\w.-]{0,99})\/([\w.-]{1,100}?)(?:\.git)?\/?$/;

/** Reads `owner/name`, a web address, or a git remote in any of its spellings. */
export function parseRepository(text: string): Repository | undefined {
  const address = text.trim().replace(/^(?:[\w.-]+@)?([\w.-]+):(?!\/\/)/, 'ssh://$1/');
  const url = URL.canParse(address) ? new URL(address) : undefined;
  const [, owner, name] = NAMES.exec(url?.pathname ?? address) ?? [];
  if (!owner || !name || /^\.+$/.test(name) || url?.hostname === '') return undefined;
  if (!url) return { origin: GITHUB_ORIGIN, owner, name };
  // The port of an SSH remote is not that of the web server.
  const origin = /^https?:$/.test(url.protocol) ? url.origin : `https://${url.hostname.toLowerCase()}`;
  return { origin: origin.replace(/^https?:\/\/(?:www\.|ssh\.)?github\.com$/, GITHUB_ORIGIN), owner, name };
}

export function repositoryUrl({ origin, owner, name }: Repository): string {
  return `${origin}/${owner}/${name}`;
}
