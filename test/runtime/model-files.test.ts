import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { runFile } from '../../scripts/conformance/run-case.js';
import { decodeModel, encodeModel } from '../../src/codec/index.js';
import { ArgumentError, FileError, FormatError, LimitError, Tensor } from '../../src/ir/index.js';
import { files } from '../../src/runtime/node/files.js';
import { loadModelFile, saveModelFile, withModelSource } from '../../src/runtime/model-files.js';
import { branches, decode, fileOf, info, node } from '../codec/messages.js';

/** Past this, a data file is read on demand. */
const LARGE = 2 ** 24 + 1;

let folder;
const at = (...parts) => join(folder, ...parts);
const listing = () => fs.readdirSync(folder).sort();
const contents = () => listing().map((name) => [name, fs.readFileSync(at(name))]);
const floats = (...values) => Buffer.from(Float32Array.from(values).buffer);
const weightsOf = (model) => [...model.graph.initializers][0].constant.numbers();
const run = async (source) => (await runFile(source, [Tensor.of('float32', [2], [10, 20])]))[0].numbers();

function adder(storage) {
  const initializer = [{ name: 'w', dataType: 1, dims: [2], ...storage }];
  return fileOf({
    input: [info('x')],
    initializer,
    node: [node('Add', ['x', 'w'], ['y'])],
    output: [info('y')],
  });
}

function external(keys) {
  return { dataLocation: 1, externalData: Object.entries(keys).map(([key, value]) => ({ key, value })) };
}

function writeExternal(into, weights, size = 8) {
  fs.mkdirSync(into, { recursive: true });
  fs.writeFileSync(join(into, 'w.bin'), floats(...weights));
  fs.truncateSync(join(into, 'w.bin'), size);
  fs.writeFileSync(join(into, 'm.onnx'), adder(external({ location: 'w.bin', checksum: 'abc' })));
  return join(into, 'm.onnx');
}

const small = (...weights) => decodeModel(adder({ rawData: floats(...weights) }));
const SPLIT = { externalData: true, sizeThreshold: 0 };

beforeEach(() => {
  folder = fs.mkdtempSync(join(tmpdir(), 'model files é-'));
});

afterEach(() => {
  vi.restoreAllMocks();
  syncBuiltinESMExports();
  fs.rmSync(folder, { recursive: true });
});

describe('one file', () => {
  test('goes to a path or a file URL and back', async () => {
    const url = pathToFileURL(at('m.onnx'));
    await saveModelFile(small(1, 2), url);
    expect(listing()).toEqual(['m.onnx']);
    expect(await run(at('m.onnx'))).toEqual([11, 22]);
    for (const path of [at('m.onnx'), url, url.href])
      expect(weightsOf(await loadModelFile(path))).toEqual([1, 2]);
  });

  test('is written through a link, and keeps its permissions', async () => {
    fs.writeFileSync(at('real'), 'old', { mode: 0o600 });
    fs.symlinkSync('real', at('link'));
    await files.write(at('link'), 'new é');
    expect([fs.readFileSync(at('real'), 'utf8'), fs.statSync(at('real')).mode & 0o777]).toEqual([
      'new é',
      0o600,
    ]);
    expect(fs.lstatSync(at('link')).isSymbolicLink()).toBe(true);
  });

  test('is written through a dangling link, and through a link to a pipe or a device', async () => {
    fs.symlinkSync('new', at('dangling'));
    await files.write(at('dangling'), 'a');
    execFileSync('mkfifo', [at('pipe')]);
    fs.symlinkSync('pipe', at('link'));
    const [piped] = await Promise.all([
      fs.promises.readFile(at('pipe'), 'utf8'),
      files.write(at('link'), 'b'),
    ]);
    expect([fs.readFileSync(at('new'), 'utf8'), piped]).toEqual(['a', 'b']);
    expect(['dangling', 'link'].map((name) => fs.readlinkSync(at(name)))).toEqual(['new', 'pipe']);
    await expect(saveModelFile(small(1, 2), at('link'), SPLIT)).rejects.toThrow(/pipe or a device/);
    expect(listing()).toEqual(['dangling', 'link', 'new', 'pipe']);
  });

  // Only root can give a file away.
  test.runIf(process.getuid?.() === 0)('keeps its owner, and so does its data', async () => {
    await saveModelFile(small(1, 2), at('m.onnx'), SPLIT);
    for (const name of listing()) fs.chownSync(at(name), 1234, 5678);
    const owners = () =>
      listing().map((name) => [fs.statSync(at(name)).uid, fs.statSync(at(name)).gid].join());
    for (const options of [SPLIT, {}]) {
      await saveModelFile(small(3, 4), at('m.onnx'), options);
      expect(owners()).toEqual(['1234,5678', '1234,5678']);
    }
    // Another user may write to the file, but could not give a new one its owner.
    fs.chmodSync(folder, 0o777);
    fs.chmodSync(at('m.onnx'), 0o666);
    process.seteuid(4321);
    await files.write(at('m.onnx'), 'new').finally(() => process.seteuid(0));
    expect([fs.readFileSync(at('m.onnx'), 'utf8'), owners()]).toEqual(['new', ['1234,5678', '1234,5678']]);
  });

  test('is written whole from chunks of any size', async () => {
    const chunks = [3, 0, 2 ** 20, 5, 2 ** 21, 7].map((length, i) => Buffer.alloc(length, i));
    await files.write(at('out'), chunks);
    expect(fs.readFileSync(at('out')).equals(Buffer.concat(chunks))).toBe(true);
  });

  test('failures name the path and the cause', async () => {
    fs.writeFileSync(at('page.onnx'), '<html></html>');
    await expect(loadModelFile(at('page.onnx'))).rejects.toThrow(
      /page\.onnx: not an ONNX model: it is an HTML page/,
    );
    await expect(loadModelFile(at('none.onnx'))).rejects.toThrow(
      /cannot read .*none\.onnx: there is no such file/,
    );
    await expect(loadModelFile(folder)).rejects.toThrow(/it is a folder/);
    await expect(loadModelFile(undefined)).rejects.toThrow(ArgumentError);
    await expect(saveModelFile(small(1, 2), at('none', 'm.onnx'))).rejects.toThrow(FileError);
    await expect(saveModelFile(small(1, 2), folder)).rejects.toThrow(/it is a folder/);
    fs.truncateSync(at('page.onnx'), 2 ** 31);
    await expect(loadModelFile(at('page.onnx'))).rejects.toThrow(LimitError);
  });

  test('is lent to a runtime as bytes', async () => {
    expect(await withModelSource(small(1, 2), run)).toEqual([11, 22]);
  });

  test('that is temporary is removed, even after a failure', async () => {
    let lent;
    const failing = files.withTemporary('m.onnx', async (path) => {
      await files.write((lent = path), 'x');
      throw new Error('failed');
    });
    await expect(failing).rejects.toThrow('failed');
    expect(fs.existsSync(join(lent, '..'))).toBe(false);
  });
});

describe.each([8, LARGE])('external data of %i bytes', (size) => {
  test('stays with its own model, where two folders each hold w.bin', async () => {
    const a = await loadModelFile(writeExternal(at('a'), [1, 2], size));
    const b = await loadModelFile(writeExternal(at('b'), [3, 4], size));
    fs.rmSync(at('a'), { recursive: true });
    expect([await withModelSource(a, run), await withModelSource(b, run)]).toEqual([
      [11, 22],
      [13, 24],
    ]);
  });

  test('can be saved over, and a model loaded before keeps its weights', async () => {
    const path = writeExternal(folder, [1, 2], size);
    const model = await loadModelFile(path);
    const options = { externalData: 'w.bin', sizeThreshold: 0 };
    await saveModelFile(model, path, options);
    expect([listing(), await run(path)]).toEqual([
      ['m.onnx', 'w.bin'],
      [11, 22],
    ]);
    const keys = decode(fs.readFileSync(path)).graph.initializer[0].externalData.map(({ key }) => key);
    expect(keys).toEqual(['location', 'offset', 'length']);
    await saveModelFile(small(5, 6), path, options);
    expect([weightsOf(model), await run(path)]).toEqual([
      [1, 2],
      [15, 26],
    ]);
  });
});

describe('the weights of a loaded file are not saved over', () => {
  const options = { externalData: 'w.bin', sizeThreshold: 0 };
  beforeEach(() => loadModelFile(writeExternal(folder, [1, 2])));

  test.each([
    ['by another model', () => {}, 'm.onnx', 'n.onnx'],
    ['once it is renamed', () => fs.renameSync(at('m.onnx'), at('old.onnx')), 'old.onnx', 'm.onnx'],
    ['under its other name', () => fs.linkSync(at('m.onnx'), at('old.onnx')), 'old.onnx', 'm.onnx'],
  ])('%s', async (_, prepare, kept, written) => {
    prepare();
    await expect(saveModelFile(small(5, 6), at(written), options)).rejects.toThrow(/holds the weights of/);
    await expect(saveModelFile(small(5, 6), at('w.bin'))).rejects.toThrow(FileError);
    expect(await run(at(kept))).toEqual([11, 22]);
  });

  test('unless it is gone', async () => {
    fs.rmSync(at('m.onnx'));
    await saveModelFile(small(5, 6), at('n.onnx'), options);
    expect(await run(at('n.onnx'))).toEqual([15, 26]);
  });
});

test('a large data file that is changed in place gives an error, not other weights', async () => {
  const model = await loadModelFile(writeExternal(folder, [1, 2], LARGE));
  fs.writeFileSync(at('w.bin'), floats(7, 8));
  expect(() => encodeModel(model)).toThrow(/changed since the model was loaded/);
});

test('weights in branches, Constant nodes and functions go out, and onnxruntime finds them', async () => {
  const tensor = (name, value) => ({ name, dataType: 1, dims: [2], floatData: [value, 2 * value] });
  const constant = (name, t) => node('Constant', [], [name], { attribute: [{ name: 'value', type: 4, t }] });
  const branch = {
    initializer: [tensor('b', 100)],
    node: [node('Add', ['x', 'b'], ['t'])],
    output: [info('t')],
  };
  const opsetImport = [{ version: 18 }, { domain: 'local', version: 1 }];
  const body = [constant('k', tensor('', 1000)), node('Add', ['p', 'k'], ['q'])];
  const file = fileOf(
    {
      input: [info('x')],
      initializer: [{ name: 'yes', dataType: 9, int32Data: [1] }],
      node: [
        constant('c', tensor('', 1)),
        node('If', ['yes'], ['u'], branches(branch, branch)),
        node('Add', ['u', 'c'], ['v']),
        node('F', ['v'], ['y'], { domain: 'local' }),
      ],
      output: [info('y')],
    },
    {
      opsetImport,
      functions: [{ name: 'F', domain: 'local', input: ['p'], output: ['q'], node: body, opsetImport }],
    },
  );
  await saveModelFile(decodeModel(file), at('m.onnx'), { externalData: true, sizeThreshold: 8 });
  expect(fs.statSync(at('m.onnx.data')).size).toBe(3 * 64 + 8);
  expect(await run(at('m.onnx'))).toEqual([1111, 2222]);
  expect(await withModelSource(await loadModelFile(at('m.onnx')), run)).toEqual([1111, 2222]);
});

describe('a location', () => {
  const load = (keys) => {
    fs.writeFileSync(at('in', 'm.onnx'), adder(external(keys)));
    return loadModelFile(at('in', 'm.onnx'));
  };

  beforeEach(() => {
    fs.mkdirSync(at('in', 'sub'), { recursive: true });
    fs.writeFileSync(at('in-out.bin'), floats(8, 9));
    fs.writeFileSync(at('in', 'sub', '..w.bin'), floats(0, 1, 2));
    fs.symlinkSync(at('in-out.bin'), at('in', 'file-link'));
    fs.symlinkSync(folder, at('in', 'folder-link'));
    fs.symlinkSync('sub/..w.bin', at('in', 'inner-link'));
  });

  test.each(['sub/..w.bin', './sub/..w.bin', 'inner-link'])('may be %s', async (location) => {
    expect(weightsOf(await load({ location, offset: '4', length: '8' }))).toEqual([1, 2]);
  });

  test.each([
    ['../in-out.bin', /'\.\.'/],
    ['sub/../../in-out.bin', /'\.\.'/],
    ['..\\in-out.bin', /'\.\.'/],
    ['C:\\w.bin', /absolute/],
    ['file-link', /by a link/],
    ['folder-link/in-out.bin', /by a link/],
    ['', /empty/],
    ['sub', /it is a folder/],
    ['none.bin', /none\.bin: there is no such file/],
  ])('may not be "%s"', (location, cause) => expect(load({ location })).rejects.toThrow(cause));

  test('may not be absolute', () => expect(load({ location: at('in-out.bin') })).rejects.toThrow(/absolute/));

  test.each([{ offset: '5' }, { offset: '-4' }, { offset: '1e0' }, { length: '12' }])(
    'may not have %j',
    (keys) => expect(load({ location: 'inner-link', ...keys })).rejects.toThrow(FormatError),
  );

  test.each(['../w.bin', 'folder-link/w.bin', 'm.onnx', ''])('to save to may not be "%s"', (externalData) =>
    expect(saveModelFile(small(1, 2), at('in', 'm.onnx'), { ...SPLIT, externalData })).rejects.toThrow(
      ArgumentError,
    ),
  );

  test('to save to replaces a link, and leaves its target alone', async () => {
    await saveModelFile(small(1, 2), at('in', 'm.onnx'), { ...SPLIT, externalData: 'file-link' });
    expect([fs.readFileSync(at('in-out.bin')), await run(at('in', 'm.onnx'))]).toEqual([
      floats(8, 9),
      [11, 22],
    ]);
  });
});

describe('a save that fails leaves the old files whole', () => {
  let before;

  beforeEach(async () => {
    await saveModelFile(small(1, 2), at('m.onnx'), SPLIT);
    before = contents();
  });

  afterEach(() => expect(contents()).toEqual(before));

  test.each([{}, SPLIT])('in the middle of the weights, with %j', async (options) => {
    const model = small(3, 4);
    model.graph.addInitializer(Tensor.of('uint8', [2 ** 21], new Uint8Array(2 ** 21)));
    model.graph.addInitializer(new Tensor('uint8', [5000], () => expect.unreachable('lost')));
    await expect(saveModelFile(model, at('m.onnx'), options)).rejects.toThrow(/lost/);
  });

  test.each([1, 2, 3, 4])('at rename %i', async (failing) => {
    const { renameSync } = fs;
    let count = 0;
    vi.spyOn(fs, 'renameSync').mockImplementation((from, to) => {
      if (++count === failing) throw new Error('refused');
      renameSync(from, to);
    });
    syncBuiltinESMExports();
    const model = small(3, 4);
    model.producerName = 'another';
    await expect(saveModelFile(model, at('m.onnx'), SPLIT)).rejects.toThrow(/refused/);
  });

  test('because the model came without its external data', async () => {
    const model = decodeModel(fs.readFileSync(at('m.onnx')));
    await expect(saveModelFile(model, at('m.onnx'))).rejects.toThrow(/"m.onnx.data", which was not given/);
  });

  test('because it needs external data and may not have it', async () => {
    const model = small(3, 4);
    model.graph.addInitializer(new Tensor('uint8', [2 ** 31], () => expect.unreachable()));
    await expect(saveModelFile(model, at('m.onnx'), { externalData: false })).rejects.toThrow(LimitError);
  });

  test.each([{ external: true }, { externalData: 1 }, { sizeThreshold: NaN }, 'w.bin'])(
    'with options %j',
    (options) => expect(saveModelFile(small(3, 4), at('m.onnx'), options)).rejects.toThrow(ArgumentError),
  );
});
