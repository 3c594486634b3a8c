// Makes the files that users import. Parsing code is most of what an import costs, so an entry point loads only its
// classes and constants. Each function is a forwarder that loads the real one at its first call.
import { readFileSync } from 'node:fs';
import { dirname, posix, resolve } from 'node:path';
import { parseSync } from 'rolldown/utils';

const parsed = new Map();

/** Follows the exports of a source file to where they are declared. It gives `{ name, file, declared, isFunction }`. */
export function exportsOf(file) {
  if (parsed.has(file)) return parsed.get(file);
  const found = parseSync(file, readFileSync(file, 'utf8')).program.body.flatMap((statement) => {
    const { type, exportKind, source, specifiers, declaration } = statement;
    if (!/^Export(All|Named)/.test(type) || exportKind === 'type') return [];
    const origins = source ? exportsOf(resolve(dirname(file), source.value.replace(/\.js$/, '.ts'))) : [];
    if (type === 'ExportAllDeclaration') return origins;
    const own = (name) => ({ name, file, declared: name, isFunction: declaration?.type === 'FunctionDeclaration' });
    if (declaration?.type === 'TSDeclareFunction') return [];
    if (declaration) return (declaration.declarations ?? [declaration]).map(({ id }) => own(id.name));
    return specifiers
      .filter((specifier) => specifier.exportKind !== 'type')
      .map(({ local, exported }) => ({
        ...(origins.find(({ name }) => name === local.name) ?? own(exported.name)),
        name: exported.name,
      }));
  });
  return parsed.set(file, found).get(file);
}

/** The names and texts of one entry point's files. `chunkOf` gives the compiled file that holds an export. */
export function filesOfEntryPoint(stem, exported, chunkOf) {
  const pathTo = (file) => posix.relative(posix.dirname(stem), file).replace(/^(?!\.)/, './');
  const definitionOf = (item) => {
    const { name, declared, isFunction } = item;
    const real = `require('${pathTo(chunkOf(item))}').${isFunction ? declared : name}`;
    if (!isFunction) return `exports.${name} = ${real};\n`;
    return `let $${name};\nexports.${name} = function ${name}(...args) { return ($${name} ??= ${real})(...args); };\n`;
  };
  const base = posix.basename(stem);
  const names = exported.map(({ name }) => name).join(', ');
  return [
    [`${stem}.cjs`, `'use strict';\n${exported.map(definitionOf).join('')}`],
    // Node scans a CommonJS file for names when it is imported, which is slow. This file in between gives it none.
    [`${stem}.whole.cjs`, `const library = require('./${base}.cjs');\nmodule.exports = library;\n`],
    [`${stem}.js`, `import library from './${base}.whole.cjs';\n\nexport const { ${names} } = library;\n`],
    [`${stem}.d.ts`, `export * from '${pathTo(`types/${stem}.js`)}';\n`],
  ];
}
