export type Environment = Readonly<Partial<Record<string, string>>>;

export interface ProxySettings {
  /** A proxy's URL, which overrides the environment's. */
  proxy?: string;
  /** Holds `HTTPS_PROXY`, `HTTP_PROXY`, `ALL_PROXY` and `NO_PROXY`, in either case. By default this process's. */
  environment?: Environment;
}

const LOOPBACK = /^(?:localhost|127(?:\.\d+){3}|\[::1\])$/;

/** The proxy through which `url` is reached, if any. */
export function proxyFor(url: URL, { proxy, environment = process.env }: ProxySettings): string | undefined {
  const variable = (name: string): string | undefined => environment[name] || environment[name.toUpperCase()];
  // A proxy's loopback is not ours.
  if (LOOPBACK.test(url.hostname)) return undefined;
  const exceptions = variable('no_proxy')?.toLowerCase() ?? '';
  if (exceptions.split(/[\s,]+/).some((exception) => covers(exception, url))) return undefined;
  const chosen = proxy || variable(`${url.protocol.slice(0, -1)}_proxy`) || variable('all_proxy');
  return chosen && !chosen.includes('://') ? `http://${chosen}` : chosen || undefined;
}

function covers(exception: string, url: URL): boolean {
  if (exception === '*') return true;
  const [, host, port] = /^\*?\.?(.+?)(?::(\d{1,5}))?$/.exec(exception) ?? [];
  if (host === undefined) return false;
  if (port !== undefined && port !== (url.port || (url.protocol === 'https:' ? '443' : '80'))) return false;
  return url.hostname === host || url.hostname.endsWith(`.${host}`) || isInSubnet(url.hostname, host);
}

function isInSubnet(hostname: string, subnet: string): boolean {
  const [network = '', bits] = subnet.split('/');
  if (bits === undefined) return false;
  const prefixOf = (address: string): number =>
    Math.floor(address.split('.').reduce((sum, part) => sum * 256 + Number(part), 0) / 2 ** (32 - +bits));
  return prefixOf(hostname) === prefixOf(network);
}
