// Which server may be asked, and with which token. A repository or a link comes from files that anyone may
// have written, so it never decides where a token goes.
import type { Environment } from '../io/proxy';
import { GITHUB_ORIGIN } from './repository-address';

export interface GitHubAccess {
  origin: string;
  token?: string;
}

export function apiUrlOf(origin: string): string {
  const { protocol, host } = new URL(origin);
  return host === 'github.com' || host.endsWith('.ghe.com') ? `${protocol}//api.${host}` : `${origin}/api/v3`;
}

/** The origin of a host name or an address. */
export function originOf(server: string | undefined): string | undefined {
  const address = server?.includes('://') ? server : `https://${server}`;
  return server && URL.canParse(address) ? new URL(address).origin : undefined;
}

/**
 * Access to `origin` by the variables that GitHub Actions and `gh` use. Undefined for a server that they do
 * not name. `GITHUB_TOKEN` belongs to the server that they name, or else to github.com.
 */
export function accessFromEnvironment(origin: string, environment: Environment): GitHubAccess | undefined {
  const named = originOf(environment.GITHUB_SERVER_URL || environment.GH_HOST) ?? GITHUB_ORIGIN;
  if (origin !== named) return origin === GITHUB_ORIGIN ? { origin } : undefined;
  const enterpriseToken = named === GITHUB_ORIGIN ? undefined : environment.GH_ENTERPRISE_TOKEN;
  return { origin, token: enterpriseToken || environment.GITHUB_TOKEN || environment.GH_TOKEN || undefined };
}
