// What crash reporters' conventions say that certain annotations mean.
import type { Crash } from '../model/crash';

/** Electron keeps the app's own name and version under the first pair, and its own under the second. */
const PRODUCT_KEYS = [
  ['_productName', '_version'],
  ['prod', 'ver'],
  ['product', 'version'],
  ['ProductName', 'Version'],
] as const;

const MESSAGE_KEYS = [
  'abort_message',
  'LOG_FATAL',
  'electron.v8-fatal.message',
  'exceptionReason',
  'MozCrashReason',
];

/** Fills product, version and message from the annotations, and leaves them where those say nothing. */
export function applyAnnotatedFacts(crash: Crash): void {
  const valueOf = (key: string): string | undefined =>
    crash.annotations.find(({ name }) => name === key)?.value.trim() || undefined;
  const [productKey, versionKey] = PRODUCT_KEYS.find(([key]) => valueOf(key)) ?? [];
  crash.product = (productKey && valueOf(productKey)) ?? crash.product;
  crash.version =
    (versionKey ? valueOf(versionKey) : (valueOf('ver') ?? valueOf('version'))) ?? crash.version;

  const message = MESSAGE_KEYS.map(valueOf).find(Boolean);
  const exceptionName = valueOf('exceptionName');
  if (crash.reason && message)
    crash.reason.message = exceptionName ? `${exceptionName}: ${message}` : message;
}
