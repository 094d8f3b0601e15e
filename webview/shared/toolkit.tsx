// The only file that imports @vscode/webview-ui-toolkit. It is archived upstream, so pages use these wrappers.
import {
  provideVSCodeDesignSystem,
  vsCodeButton,
  vsCodeCheckbox,
  vsCodeDropdown,
  vsCodeOption,
  vsCodeProgressRing,
  vsCodeTextField,
} from '@vscode/webview-ui-toolkit';
import { h, type ComponentChildren, type RefObject, type VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { Icon } from './icon';

provideVSCodeDesignSystem().register(
  vsCodeButton(),
  vsCodeCheckbox(),
  vsCodeDropdown(),
  vsCodeOption(),
  vsCodeProgressRing(),
  vsCodeTextField(),
);

const control = (name: string, props: object, ...children: ComponentChildren[]): VNode =>
  h(`vscode-${name}`, props, ...children);
const inputOf = (event: Event): HTMLInputElement => event.currentTarget as HTMLInputElement;

interface ButtonProps {
  onClick: () => void;
  secondary?: boolean;
  disabled?: boolean;
  title?: string;
  children: ComponentChildren;
}

export function Button({ secondary, children, ...rest }: ButtonProps): VNode {
  return control('button', { appearance: secondary ? 'secondary' : 'primary', ...rest }, children);
}

interface IconButtonProps {
  /** A codicon's name. */
  icon: string;
  label: string;
  onClick: () => void;
  disabled?: boolean;
}

export function IconButton({ icon, label, ...rest }: IconButtonProps): VNode {
  return control(
    'button',
    { appearance: 'icon', title: label, 'aria-label': label, ...rest },
    <Icon name={icon} />,
  );
}

interface TextFieldProps {
  value: string;
  /** Also its name for screen readers. */
  placeholder: string;
  icon?: string;
  onInput: (value: string) => void;
  onKeyDown?: (event: KeyboardEvent) => void;
  fieldRef?: RefObject<HTMLElement | null>;
}

export function TextField({ icon, onInput, fieldRef, ...rest }: TextFieldProps): VNode {
  const ownRef = useRef<HTMLElement>(null);
  const ref = fieldRef ?? ownRef;
  // The control names itself "Text field" once it is on the page.
  useLayoutEffect(() => ref.current?.setAttribute('aria-label', rest.placeholder), [rest.placeholder]);
  return control(
    'text-field',
    { ...rest, ref, onInput: (event: Event) => onInput(inputOf(event).value) },
    icon && <span slot="start" class={`codicon codicon-${icon}`} aria-hidden="true" />,
  );
}

interface DropdownProps<Value extends string> {
  label: string;
  value: Value;
  options: readonly { value: Value; label: string }[];
  onChange: (value: Value) => void;
}

export function Dropdown<Value extends string>({
  label,
  value,
  options,
  onChange,
}: DropdownProps<Value>): VNode {
  return control(
    'dropdown',
    { 'aria-label': label, value, onChange: (event: Event) => onChange(inputOf(event).value as Value) },
    options.map((option) =>
      control(
        'option',
        { key: option.value, value: option.value, selected: option.value === value },
        option.label,
      ),
    ),
  );
}

interface CheckboxProps {
  checked: boolean;
  onChange: (checked: boolean) => void;
  children: ComponentChildren;
}

export function Checkbox({ checked, onChange, children }: CheckboxProps): VNode {
  // The control also reports changes that the page made itself.
  const report = (event: Event): void => {
    if (inputOf(event).checked !== checked) onChange(!checked);
  };
  return control('checkbox', { checked, onChange: report }, children);
}

export function ProgressRing(): VNode {
  return control('progress-ring', { 'aria-hidden': 'true' });
}
