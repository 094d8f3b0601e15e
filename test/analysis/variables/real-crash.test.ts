import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { fixture } from '../../support/scratch';
import { describeWithTools } from '../../support/tools';
import { openVariables } from './support';

describeWithTools('the variables of a program that really crashed', ['g++', 'gdb'], () => {
  describe.each(['-O0 -gdwarf-3', '-O2'])('built with %s', (flags) => {
    const isOptimised = flags === '-O2';
    let cwd, crash;
    function crashWith(argument: string) {
      const commands = [`run ${argument}`, `generate-core-file ${argument}.core`].flatMap((command) => [
        '-ex',
        command,
      ]);
      const options = { cwd, env: { PATH: process.env.PATH }, stdio: 'pipe' } as const;
      execFileSync('gdb', ['-nx', '-batch', '--readnever', ...commands, './orders'], options);
      return openVariables(path.join(cwd, `${argument}.core`), cwd, path.join(cwd, 'cache'));
    }
    beforeAll(async () => {
      cwd = fs.mkdtempSync(path.join(os.tmpdir(), 'crashscene-test-'));
      const sources = ['orders', 'carrier'].map((name) => fixture(`variables/${name}.cpp`));
      execFileSync(
        'g++',
        ['-g', '-w', '-fno-stack-clash-protection', ...flags.split(' '), ...sources, '-o', 'orders'],
        { cwd },
      );
      crash = await crashWith('');
    });
    afterAll(() => {
      crash?.close();
      fs.rmSync(cwd, { recursive: true, force: true });
    });

    it('lists arguments, then locals, wherever each is kept', async () => {
      const listed = await crash.listed('ship');
      expect(listed.map(({ kind, type, name }) => `${kind} ${type} ${name}`)).toEqual([
        'argument Order & order',
        'argument long int forgotten',
        'argument Point from',
        'argument double price',
        'local int shipped',
        'local const long unsigned int limit',
        'local Point to',
        'local long int [2] later',
      ]);
      expect(await crash.texts('ship')).toMatchObject({
        forgotten: '5',
        price: '0.75',
        shipped: '42',
        limit: '18446744073709551614',
        to: '{x=20, y=60}',
        later: '<not yet initialised>',
      });
    });

    it('has those of an inlined call, also behind a pointer that was optimised out', async () => {
      expect(await crash.texts('stamp')).toEqual({
        at: isOptimised ? '→ {x=20, y=60}' : expect.stringMatching(/^0x/),
        postage: '7',
      });
      expect((await crash.watch('stamp', 'at->y')).text).toBe('60');
    });

    it("has a caller's, with an argument that only the call site still knows", async () => {
      expect(await crash.texts('queue')).toMatchObject({
        ticket: '9001',
        squares: '{0, 1, 4}',
        shadowed: '2',
        result: isOptimised ? '<optimised out>' : expect.stringMatching(/ \(may not be initialised yet\)$/),
      });
      expect((await crash.watch('queue', 'shadowed')).text).toBe('2');
    });

    it.each([
      ['order.customer', '"Zoë \\"Z\\""'],
      ['order.address', `"${'a'.repeat(30)}"`],
      ['order.route', 'size=2 {{x=1, y=2}, {x=3, y=-4}}'],
      ['order.route[order.grid[0][0]].y', '-4'],
      ['order.depot->y', '9'],
      ['*order.home', '{x=5, y=6}'],
      ['order.speed', 'Slow'],
      ['order.extras', 'Wrapped | Insured'],
      ['order.change', '-7'],
      ['order.serial', String(0xfedcba9876)],
      ['order.bytes[3]', "1 '\\x01'"],
      ['order.grid', '{{1, 2, 3}, {4, 5, -6}}'],
      ['(&order.grid[1][1])[-1]', '4'],
      ['order.weight', '0.1'],
      ['order.note', expect.stringMatching(/^0x\w+ "中"$/)],
      ['order.callback', expect.stringMatching(/^0x\w+ \(consume\(long\)\)$/)],
      ['order.id', '77'],
      ['*order.carrier', '{vans=12}'],
    ])('reads %s', async (expression, text) => {
      expect((await crash.watch('ship', expression)).text).toEqual(text);
    });

    it('opens an object to its bases and members, with their types', async () => {
      const { children } = await crash.watch('ship', 'order');
      const types = Object.fromEntries(
        children.slice(0, children.count).map(({ name, type }) => [name, type]),
      );
      expect(types).toMatchObject({
        Tracked: 'Tracked',
        customer: 'std::string',
        grid: 'short int [2][3]',
        note: 'const char16_t *',
        callback: 'long int (*)(long int)',
        '(anonymous)': 'union {…}',
      });
    });

    it.each([
      ['missing', 'There is no "missing" in this frame.'],
      ['order.colour', 'Order & has no member "colour".'],
      ['order.route[2]', 'There is no element 2: its size is 2.'],
      ['order.grid[2]', 'There is no element 2: its size is 2.'],
      ['order.route[', 'The expression ends too early.'],
      ['&order.change', 'That value is not in memory, so it has no address.'],
    ])('says what is wrong with %s', async (expression, message) => {
      await expect(crash.watch('ship', expression)).rejects.toThrow(message);
    });

    it.skipIf(isOptimised)('shows no argument that the prologue has yet to store', async () => {
      const overflow = await crashWith('deep');
      const [innermost, caller, next] = await Promise.all([0, 1, 2].map(overflow.texts));
      overflow.close();
      expect(innermost).toEqual({ depth: '<not yet initialised>', padding: '<not yet initialised>' });
      expect(Number(caller.depth)).toBe(Number(next.depth) + 1);
    });
  });
});
