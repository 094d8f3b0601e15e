// The Variables and Watch views and the hover.
import { Handles } from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Children, Value } from '../analysis/variables/value';
import { VariableReader, type FrameReference } from '../analysis/variables/variable-reader';
import { CPUS } from '../model/cpu';
import { hex } from '../model/hex';
import { printableLine } from '../model/printable';
import type { DebugTarget } from './debug-target';

/** For a client that does not ask for a large array page by page. */
const LONGEST_PAGE = 10_000;

export class VariableViews {
  private readonly reader: VariableReader;
  private readonly lists = new Handles<Children>();

  constructor(private readonly target: DebugTarget) {
    this.reader = new VariableReader(target.crash, target.capture.memory, target.symbols);
  }

  async scopes(reference: FrameReference): Promise<DebugProtocol.Scope[]> {
    const { variables, note } = await this.reader.variablesOf(reference);
    const locals = note ? [{ name: '', type: '', text: note }] : variables;
    const { threads, system } = this.target.crash;
    const known = threads[reference.thread]?.frames[reference.frame]?.registers ?? {};
    const registers = (system.cpu ? CPUS[system.cpu].registers : []).flatMap((name): Value[] => {
      const address = known[name];
      return address === undefined ? [] : [{ name, type: '', text: hex(address), address }];
    });
    return [this.scope('Locals', 'locals', locals), this.scope('Registers', 'registers', registers)];
  }

  variables({
    variablesReference,
    filter,
    start = 0,
    count,
  }: DebugProtocol.VariablesArguments): DebugProtocol.Variable[] {
    const list = this.lists.get(variablesReference) as Children | undefined;
    if (!list || (filter && list.indexed !== (filter === 'indexed'))) return [];
    return list
      .slice(start, start + Math.min(count || LONGEST_PAGE, LONGEST_PAGE))
      .map((value) => this.variable(value));
  }

  async evaluate(
    reference: FrameReference,
    expression: string,
  ): Promise<DebugProtocol.EvaluateResponse['body']> {
    const variable = this.variable(await this.reader.evaluate(reference, expression));
    return { ...variable, result: variable.value };
  }

  private scope(name: string, presentationHint: string, values: Value[]): DebugProtocol.Scope {
    const list: Children = {
      count: values.length,
      indexed: false,
      slice: (start, end) => values.slice(start, end),
    };
    return { name, presentationHint, expensive: false, variablesReference: this.lists.create(list) };
  }

  private variable({ name, type, text, address, children }: Value): DebugProtocol.Variable {
    return {
      name: printableLine(name),
      type: printableLine(type),
      value: printableLine(text),
      variablesReference: children ? this.lists.create(children) : 0,
      indexedVariables: children?.indexed ? children.count : undefined,
      memoryReference: address === undefined ? undefined : hex(address),
      presentationHint: { attributes: ['readOnly'] },
    };
  }
}
