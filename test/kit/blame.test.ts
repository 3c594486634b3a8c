// Errors name the step that threw, and warnings the option that looks misspelt.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { CsvOutputFormat, defineFormat, LineRecordWriter, TextOutputFormat } from '../../src/index.js';
import { savedTexts } from '../support/memory.js';

const fail = (): never => {
  throw new Error('oops');
};

it.each<[string, object, object?]>([
  ['the hook generateLeafFileName failed', { generateLeafFileName: fail }],
  ['the hook generateFileNameForKeyValue failed', { generateFileNameForKeyValue: fail }],
  ['the hook getInputFileBasedOutputFileName failed', { getInputFileBasedOutputFileName: fail }],
  ['the hook generateActualKey failed', { generateActualKey: fail }],
  ['the hook generateActualValue failed', { generateActualValue: fail }],
  ['the serializer failed', { serializer: fail }],
  ['the function unmappable failed', { charset: 'US-ASCII', unmappable: fail }],
  ['the partitioner failed', {}, { tasks: 2, partitioner: fail }],
])('says that %s', async (reason, options, jobOptions) => {
  for (const Format of [TextOutputFormat, CsvOutputFormat]) {
    const saving = savedTexts([['k', '北']], new Format(options), jobOptions);
    await expect(saving).rejects.toMatchObject({ code: 'USER_CODE_FAILED', reason: `${reason}: oops` });
  }
});

it.each([
  ['layout', /the format's layout failed: oops/],
  ['members', /reading what the format declares failed: oops/],
])('does not blame a hook for the getter %s', async (getter, message) => {
  const format = Object.defineProperty(new TextOutputFormat(), getter, { get: fail });
  await expect(savedTexts([], format)).rejects.toThrow(message);
});

describe('a subclass', () => {
  class Lines extends TextOutputFormat {}
  function emitted() {
    const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => spy.mockRestore());
    return async () => (await nextTurn(), spy.mock.calls.map(([message]) => message));
  }

  it.each([
    ['charest', 'charset'],
    ['codce', 'codec'],
    ['seperator', 'separator'],
    ['maxrecords', 'maxRecords'],
  ])('warns once of %s', async (given, meant) => {
    const warnings = emitted();
    await savedTexts([], new Lines({ [given]: 'x' }));
    expect(await warnings()).toEqual([expect.stringContaining(`no option "${given}". Did you mean "${meant}"?`)]);
  });

  it("warns where it is made, or else a job's onWarning", async () => {
    const [warnings, told] = [emitted(), [] as string[]];
    await savedTexts([], new Lines({ charest: 'GBK' } as any), { onWarning: (message) => told.push(message) });
    expect([await warnings(), told.length]).toEqual([[], 1]);
    new Lines({ charest: 'GBK' } as any);
    expect(await warnings()).toHaveLength(1);
  });

  it('may pass its own options along', async () => {
    const warnings = emitted();
    new Lines({ widths: [1], label: 'a', title: 'b' } as any);
    const options = { headers: { type: 'string', help: '' } } as const;
    defineFormat({ name: 'own', options, create: (it) => new Lines(it) }).create({ headers: 'a' });
    expect(await warnings()).toEqual([]);
  });

  it('refuses any other option once it lists its own', () => {
    class Strict extends TextOutputFormat {
      static override optionNames = [...TextOutputFormat.optionNames, 'widths'];
    }
    expect(new Strict({ widths: 1 } as any)).toBeInstanceOf(Strict);
    expect(() => new Strict({ witdhs: 1 } as any)).toThrow(/no option "witdhs". Did you mean "widths"/);
  });

  it('is not taken for stateless if its writer counts records', async () => {
    class Numbered extends LineRecordWriter {
      count = 0;
      override write(_key: unknown, value: unknown) {
        super.write(++this.count, value);
      }
    }
    const format = Object.assign(new Lines({ maxBytes: 6 }), { createRecordWriter: (out: any) => new Numbered(out) });
    const texts = await savedTexts(
      [...'abc'].map((value) => [null, value]),
      format,
    );
    expect(Object.values(texts)).toEqual(['1\ta\n2\tb\n', '1\tc\n']);
  });
});
