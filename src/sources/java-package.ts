// JVM frames name only a file, such as `Order.java`; the package in the method's name tells which one.
import { withFile } from '../io/file-source';
import { decodeText } from '../io/text';

const JVM_SOURCE = /^[^\\/]+\.(?:java|kt|scala|groovy)$/;
/** Room for a long licence above the declaration. */
const HEAD_BYTES = 32 * 1024;

/** The package of `com.shop.Order.total`, or undefined for a frame of another kind. */
export function packageOfFrame(file: string, method: string | undefined): string[] | undefined {
  if (method === undefined || !JVM_SOURCE.test(file)) return undefined;
  const qualified = method.split('(', 1)[0] ?? method;
  // A module or class loader may come first: `java.base/java.util.ArrayList.get`.
  const names = qualified.slice(qualified.lastIndexOf('/') + 1).split('.');
  return names.length < 2 ? undefined : names.slice(0, -2);
}

/** Goes by the declaration, since Kotlin and Scala files need not lie in their package's folder. */
export function declaresPackage(file: string, names: readonly string[]): boolean {
  try {
    const head = withFile(file, (source) => decodeText(source.read(0, HEAD_BYTES)));
    const clauses = [...head.matchAll(/^[ \t]{0,40}package[ \t]+(?!object\b)([\p{L}\p{N}_.`$]+)/gmu)];
    return clauses.map(([, name = '']) => name.replaceAll('`', '')).join('.') === names.join('.');
  } catch {
    return false;
  }
}
