// Changes how the compiled CommonJS files reach each other and Node. Code that matches none of the rules stays as it is.
import { parseSync, Visitor } from 'rolldown/utils';

const replacing = ({ start, end }, text) => ({ start, end, text });
const isOfNode = (name) => typeof name === 'string' && name.startsWith('node:');
const requiredBy = (node) => (node?.callee?.name === 'require' ? node.arguments[0].value : undefined);

/** An ES module that esbuild has bundled has no `require` for Node's own modules. */
const loading = (name) => `${isOfNode(name) ? 'process.getBuiltinModule' : 'require'}("${name}")`;

/**
 * Loads Node's modules, and each chunk that `isDeferred` accepts, when a member is first used and not at the top of
 * the file. It also replaces `import()` of Node's modules and of the optional peers, because Jest has none.
 */
function loads(program, { peers, isDeferred }) {
  const [edits, bindings, members, calls] = [[], new Map(), new Set(), new Set()];
  for (const { id, init } of program.body.flatMap(({ declarations }) => declarations ?? [])) {
    const name = requiredBy(init);
    if (isOfNode(name) || (name?.startsWith('.') && isDeferred(name))) bindings.set(id.name, { id, init, uses: [] });
  }
  new Visitor({
    MemberExpression: ({ object }) => members.add(object),
    Identifier: (node) => bindings.get(node.name)?.uses.push(node),
    CallExpression: (node) => isOfNode(requiredBy(node)) && calls.add(node),
    ImportExpression(node) {
      const name = node.source.value;
      if (isOfNode(name) || peers.includes(name)) edits.push(replacing(node, `Promise.resolve(${loading(name)})`));
    },
  }).visit(program);
  for (const { id, init, uses } of bindings.values()) {
    const others = uses.filter((use) => use !== id);
    if (!others.every((use) => members.has(use))) continue;
    const statement = program.body.find(({ declarations }) => declarations?.some((it) => it.id === id));
    if (statement.declarations.length > 1) continue;
    calls.delete(init);
    edits.push(replacing(statement, `let ${id.name};`));
    edits.push(...others.map((use) => replacing(use, `(${id.name} ??= ${loading(requiredBy(init))})`)));
  }
  return [...edits, ...[...calls].map((call) => replacing(call, loading(requiredBy(call))))];
}

/** The bundler gives each export a getter. For one that never changes, a plain value is quicker to make and to read. */
function plainExports(program, code) {
  const changing = program.body.filter(({ kind }) => kind === 'let').flatMap(({ declarations }) => declarations);
  const [edits, pairs] = [[], []];
  for (const statement of program.body) {
    if (!code.startsWith('Object.defineProperty(exports, "', statement.start)) continue;
    const [, name, { properties }] = statement.expression.arguments;
    const local = properties.find(({ key }) => key.name === 'get')?.value.body.body[0].argument.name;
    if (local === undefined || changing.some(({ id }) => code.slice(id.start, id.end).includes(local))) continue;
    pairs.push(name.value === local ? local : `${name.raw}: ${local}`);
    edits.push(replacing(statement, ''));
  }
  // Assignment would turn an object with so many properties into a slow dictionary.
  const define = 'Object.defineProperty(exports, name, { value, enumerable: true })';
  const text = `\nfor (const [name, value] of Object.entries({ ${pairs.join(', ')} })) ${define};\n`;
  return pairs.length === 0 ? [] : [...edits, { start: code.length, end: code.length, text }];
}

export const linking = (settings) => ({
  name: 'linking',
  renderChunk(code, { fileName }) {
    const { program } = parseSync(fileName, code);
    const edits = [...loads(program, settings), ...plainExports(program, code)].sort((a, b) => a.start - b.start);
    const parts = edits.map(({ start, text }, index) => code.slice(edits[index - 1]?.end ?? 0, start) + text);
    return parts.join('') + code.slice(edits.at(-1)?.end ?? 0);
  },
});
