// Dumps and the team server name a system as Breakpad does. Feeds name it as people do, so one filter serves all.
const NAMES = new Map([
  ['Windows NT', 'Windows'],
  ['Mac OS X', 'macOS'],
]);

export function platformName(os: string): string {
  return NAMES.get(os) ?? os;
}

export function systemName(platform: string): string {
  return [...NAMES].find(([, name]) => name === platform)?.[0] ?? platform;
}
