import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { InstructionView } from '../../src/extension/crash/views';
import { Disclosure } from './disclosure';
import { host, whenAnswered } from './host';
import { Link } from './link';
import { useNavigation } from './navigation';

/** Shows nothing where neither the dump nor a local binary holds the frame's code. */
export function Disassembly({ frameKey }: { frameKey: string }): VNode | null {
  const { overview } = useNavigation();
  const [instructions, setInstructions] = useState<InstructionView[]>([]);
  useEffect(
    () =>
      whenAnswered(
        host.call('disassemble', frameKey),
        setInstructions,
        (failure) => failure && setInstructions([]),
      ),
    [frameKey, overview],
  );
  if (instructions.length === 0) return null;
  return (
    <Disclosure name="disassembly" title="Disassembly">
      <ul class="code">
        {instructions.map(({ address, text, current, starts }) => (
          <li key={address}>
            {starts && (
              <Link onClick={() => host.call('openSource', starts.source, false)}>{starts.label}</Link>
            )}
            <div class={current ? 'instruction current' : 'instruction'} aria-current={current}>
              <span class="muted">{address}</span>
              <span class="ellipsis" title={text}>
                {text}
              </span>
            </div>
          </li>
        ))}
      </ul>
    </Disclosure>
  );
}
