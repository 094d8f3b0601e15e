import { printableLine } from '../../model/printable';
import { isOlderThan } from '../../triage/versions';
import type { ProductRules, ServerConfig } from '../config';
import { Refusal } from '../refusal';

const LONGEST_TRAIT = 200;
const OTHER_PRODUCTS = '*';

/** A product, version or OS as it is stored. */
export function traitOf(text: string | undefined): string | null {
  return printableLine(text?.slice(0, LONGEST_TRAIT) ?? '').trim() || null;
}

export function rulesFor({ products }: ServerConfig, product: string | null): ProductRules | undefined {
  const own = Object.entries(products).find(([name]) => name.toLowerCase() === product?.toLowerCase());
  return own?.[1] ?? products[OTHER_PRODUCTS];
}

export function productRefusal(
  config: ServerConfig,
  { product, version }: { product: string | null; version: string | null },
): Refusal | undefined {
  const { enabled = true, minimumVersion } = rulesFor(config, product) ?? {};
  if (!enabled)
    return new Refusal(403, `Crash reports of ${product ?? 'an unnamed product'} are switched off.`);
  return minimumVersion && version && isOlderThan(version, minimumVersion)
    ? new Refusal(400, `Version ${version} is too old: crash reports are taken from ${minimumVersion} on.`)
    : undefined;
}
