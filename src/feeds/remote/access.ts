// Names, addresses and tokens of remote sources. It is light, since the extension host loads it.
import { shortHash } from '../../io/hash';
import type { Environment, ProxySettings } from '../../io/proxy';
import type { RemoteSource } from '../../model/remote-source';
import type { TeamConfig } from '../../model/team-config';

export type RemoteKind = RemoteSource['kind'];
/** What a token is given for. */
export type Service = Pick<RemoteSource, 'kind' | 'url'>;

/** All that a feed needs. It is plain data, for a worker. */
export interface RemoteAccess<Source extends RemoteSource = RemoteSource> extends ProxySettings {
  source: Source;
  token?: string;
  /** Where this source's replies and crashes are kept. */
  folder: string;
}

export const KIND_NAMES: Record<RemoteKind, string> = {
  'team-server': 'Team server',
  sentry: 'Sentry',
  socorro: 'Socorro',
};

export const PUBLIC_SENTRY = 'https://sentry.io';
export const PUBLIC_SOCORRO = 'https://crash-stats.mozilla.org';

/** A token in the environment is for the address in its other variable, or else for the public service. */
const VARIABLES: Record<RemoteKind, { token: string; url: string; otherwise: string[] }> = {
  'team-server': { token: 'CRASHSCENE_TOKEN', url: 'CRASHSCENE_SERVER', otherwise: [] },
  sentry: {
    token: 'SENTRY_AUTH_TOKEN',
    url: 'SENTRY_URL',
    otherwise: [PUBLIC_SENTRY, 'https://us.sentry.io', 'https://de.sentry.io'],
  },
  socorro: { token: 'CRASHSTATS_API_TOKEN', url: 'CRASHSTATS_URL', otherwise: [PUBLIC_SOCORRO] },
};

export function tokenInEnvironment({ kind, url }: Service, environment: Environment): string | undefined {
  const variables = VARIABLES[kind];
  const named = environment[variables.url];
  const addresses = named ? [parseAddress(named)] : variables.otherwise;
  return (addresses.includes(url) && environment[variables.token]?.trim()) || undefined;
}

/** The one spelling of a service's address, from the ways in which people paste it. */
export function parseAddress(text: string): string | undefined {
  const given = text.trim();
  const scheme = given.includes('://') ? '' : isLoopback(`http://${given}`) ? 'http://' : 'https://';
  if (given.length > 2000 || !URL.canParse(scheme + given)) return undefined;
  const { protocol, origin, pathname, username, password } = new URL(scheme + given);
  if (!/^https?:$/.test(protocol) || username || password) return undefined;
  return origin + pathname.replace(/(?:\/api(?:\/v1|\/0)?|\/submit)?\/?$/, '');
}

/** The services that a team's configuration lists. */
export function configuredRemotes({ feeds }: TeamConfig): RemoteSource[] {
  return feeds.flatMap((feed) => {
    const url = feed.kind === 'files' ? undefined : parseAddress(feed.url);
    return feed.kind === 'files' || url === undefined ? [] : { ...feed, url };
  });
}

export function isLoopback(url: string): boolean {
  return URL.canParse(url) && /^(?:localhost|127(?:\.\d+){3}|\[::1\])$/.test(new URL(url).hostname);
}

export function hostOf({ url }: Service): string {
  return new URL(url).host;
}

/** Stable, and safe as the name of a folder. */
export function sourceId(source: RemoteSource): string {
  return `${source.kind}-${shortHash(`${source.url}\n${scopeOf(source) ?? ''}`)}`;
}

export function sourceName(source: RemoteSource): string {
  return scopeOf(source) ?? hostOf(source);
}

export function sourceLabel(source: RemoteSource): string {
  return `${KIND_NAMES[source.kind]}: ${sourceName(source)}`;
}

function scopeOf(source: RemoteSource): string | undefined {
  if (source.kind === 'sentry') return `${source.organization}/${source.project}`;
  return source.kind === 'socorro' ? source.product : undefined;
}
