// Stacks that an export holds as JSON: a list of frames' texts, or the `details` of Application Insights.
import * as v from 'valibot';

const text = v.nullish(v.string());
const FrameSchema = v.object({ method: v.string(), fileName: text, line: v.nullish(v.number()) });
const ExceptionSchema = v.object({ parsedStack: v.nullish(v.array(FrameSchema)), rawStack: text });
const StackSchema = v.union([v.array(v.string()), v.array(ExceptionSchema)]);

/** The frames, one a line. Undefined for any other text. */
export function textOfJsonStack(cell: string): string | undefined {
  if (!/^\[\s*["{]/.test(cell)) return undefined;
  const result = v.safeParse(v.pipe(v.string(), v.parseJson(), StackSchema), cell);
  if (!result.success) return undefined;
  const items: (string | v.InferOutput<typeof ExceptionSchema>)[] = result.output;
  if (items.every((item) => typeof item === 'string')) return items.join('\n');
  // The exceptions go from the outermost to the root cause.
  return items.map(textOfException).findLast(Boolean);
}

function textOfException(item: string | v.InferOutput<typeof ExceptionSchema>): string | undefined {
  if (typeof item === 'string') return undefined;
  const lines = item.parsedStack?.map(
    ({ method, fileName, line }, index) => `[${index}] ${method} at ${fileName ?? ''}:${line ?? 0}`,
  );
  return lines?.join('\n') || item.rawStack || undefined;
}
