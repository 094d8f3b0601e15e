import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { TextField } from '../shared/toolkit';

interface Props {
  name: string;
  label: string;
  placeholder: string;
  value: string;
  /** `seen` is the value that the user began from. Resolves with whether the text was saved. */
  onSave: (text: string, seen: string) => Promise<boolean>;
}

/** Outside the render's state, since the page may close before it renders again. */
interface Edit {
  props: Props;
  text: string;
  seen: string;
  state: 'none' | 'typing' | 'refused';
}

/**
 * Saves on Enter and on losing the focus, and Escape takes the edit back. A change from elsewhere never replaces
 * what is being typed. A text that was refused stays, and only Enter or more typing offers it again.
 */
export function TriageField(props: Props): VNode {
  const { name, label, placeholder, value } = props;
  const [typed, setTyped] = useState<string>();
  const control = useRef<HTMLElement>(null);
  const edit = useRef<Edit>({ props, text: '', seen: value, state: 'none' }).current;
  edit.props = props;

  const save = async (): Promise<void> => {
    const [text, seen] = [edit.text.trim(), edit.seen];
    Object.assign(edit, { state: 'none', seen: text });
    const isSaved = text === seen || (await edit.props.onSave(text, seen));
    if (edit.state !== 'none') return;
    if (!isSaved) edit.state = 'refused';
    else if (text === seen) revert();
  };
  const revert = (): void => {
    Object.assign(edit, { state: 'none', seen: edit.props.value });
    setTyped(undefined);
  };
  const resume = (): void => {
    if (edit.state === 'refused') edit.seen = edit.props.value;
    edit.state = 'typing';
  };
  const leave = (): void => void (edit.state === 'typing' && save());
  const onKeyDown = ({ key, isComposing }: KeyboardEvent): void => {
    if (isComposing || edit.state === 'none') return;
    if (key === 'Escape') revert();
    if (key !== 'Enter') return;
    resume();
    void save();
  };

  // The control takes its placeholder for its name.
  useLayoutEffect(() => control.current?.setAttribute('aria-label', label), [label]);
  useEffect(() => void (edit.state === 'none' && revert()), [value]);
  useEffect(() => {
    window.addEventListener('blur', leave);
    return () => {
      window.removeEventListener('blur', leave);
      leave();
    };
  }, []);
  return (
    <div class={`field ${name}`} onFocusOut={leave}>
      <span class="muted" aria-hidden="true">
        {label}
      </span>
      <TextField
        fieldRef={control}
        value={typed ?? value}
        placeholder={placeholder}
        onInput={(text) => {
          resume();
          setTyped((edit.text = text));
        }}
        onKeyDown={onKeyDown}
      />
    </div>
  );
}
