// These ESLint rules hold src/ to its structure. They read the TypeScript program, so they need type information.
import { readdirSync } from 'node:fs';
import { posix } from 'node:path';
import ts from 'typescript';

/** The folders of src/, from the lowest floor up. A folder imports only from itself and from lower floors. */
const FLOORS = [
  ['base'],
  ['bytes', 'time', 'kernels'],
  ['charset', 'codec', 'fs', 'record'],
  ['path', 'file', 'input'],
  ['writer'],
  ['kit'],
  ['formats', 'commit'],
  ['job'],
  ['tools'],
  ['cli', 'dataset', 'testing'],
  ['index.ts'],
];
/** A folder should hold about 20 files at most. This limit leaves a little slack. */
const MOST_FILES = 22;

// Every path below is relative to src/, such as `formats/csv/csv-writer.ts`.

/** Gives the folder that a file belongs to. Sub-folders count as their parent, except that each format is a folder. */
function folderOf(path) {
  const [top, second, ...rest] = path.split('/');
  return top === 'formats' && rest.length > 0 ? `${top}/${second}` : top;
}

const floorOf = (path) => FLOORS.findIndex((folders) => folders.includes(path.split('/')[0]));

/** The command and the built-in formats may use only what the package exports to any author. */
const isUnprivileged = (path) => /^(?:cli|formats)\//.test(path);

/** Gives the expression that names a module, if the node is an import of any kind or a re-export. */
function specifierOf(node) {
  if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return node.moduleSpecifier;
  if (ts.isExternalModuleReference(node)) return node.expression;
  if (ts.isImportTypeNode(node)) return node.argument.literal;
  if (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword) return node.arguments[0];
  return undefined;
}

function visitAll(node, visit) {
  visit(node);
  ts.forEachChild(node, (child) => visitAll(child, visit));
}

const importsBySource = new WeakMap();

/** The files of src/ as the compiler sees them. */
class Sources {
  constructor(program) {
    this.program = program;
    this.root = program.getCompilerOptions().rootDir;
  }

  pathOf(source) {
    return posix.relative(this.root, source.fileName);
  }

  /** Lists a file's imports of the project's own files. `target` is undefined where the text does not tell which. */
  importsOf(path) {
    const source = this.program.getSourceFile(posix.join(this.root, path));
    if (source === undefined) return [];
    if (!importsBySource.has(source)) {
      const imports = [];
      visitAll(source, (parent) => {
        const node = specifierOf(parent);
        if (node === undefined || !/^['"`](?:\.|partfile['"`/])/.test(node.getText(source))) return;
        const isPlain = ts.isStringLiteralLike(node) && node.text.startsWith('.');
        const target = isPlain ? posix.join(path, '..', node.text).replace(/\.([cm]?)js$/, '.$1ts') : undefined;
        imports.push({ node, target });
      });
      importsBySource.set(source, imports);
    }
    return importsBySource.get(source);
  }

  /** Finds the shortest chain of imports that leads from one file to another, if there is one. */
  chainBetween(start, end) {
    const chains = new Map([[start, [start]]]);
    for (const [path, chain] of chains) {
      if (path === end) return chain;
      for (const { target } of this.importsOf(path)) {
        if (target !== undefined && !chains.has(target)) chains.set(target, [...chain, target]);
      }
    }
    return undefined;
  }
}

/** Makes a rule of a function that checks one whole file. `report` takes a TypeScript node, or none for the file. */
function rule(description, check) {
  return {
    meta: { type: 'problem', docs: { description }, schema: [] },
    create: (context) => ({
      Program(program) {
        const { sourceCode } = context;
        const source = sourceCode.parserServices.esTreeNodeToTSNodeMap.get(program);
        const sources = new Sources(sourceCode.parserServices.program);
        const report = (message, node) =>
          context.report({ message, loc: sourceCode.getLocFromIndex(node?.getStart() ?? 0) });
        check({ sources, source, path: sources.pathOf(source), report });
      },
    }),
  };
}

function mayImport(path, target) {
  const [ours, theirs] = [folderOf(path), folderOf(target)];
  if (ours === theirs) return true;
  if (ours === 'cli' && target === 'index.ts') return true;
  if (ours === 'formats' && theirs.startsWith('formats/')) return target === `${theirs}/public.ts`;
  return floorOf(target) >= 0 && floorOf(target) < floorOf(path);
}

const floors = rule('A folder imports only from itself and from lower floors.', ({ sources, path, report }) => {
  if (floorOf(path) < 0) return report(`src/${folderOf(path)} is on no floor. Move it, or add it to FLOORS.`);
  for (const { node, target } of sources.importsOf(path)) {
    if (target === undefined) report('Name a file of this project by a relative path that is written out.', node);
    else if (!mayImport(path, target)) report(`src/${folderOf(path)} may not import ${target}: it is not below.`, node);
  }
});

const publicImports = rule('The command and the formats import only public files.', ({ sources, path, report }) => {
  if (!isUnprivileged(path)) return;
  for (const { node, target } of sources.importsOf(path)) {
    if (target === undefined || folderOf(target) === folderOf(path)) continue;
    if (target === 'index.ts' || target.endsWith('/public.ts')) continue;
    report(`src/${folderOf(path)} may not import ${target}: use a public.js, as any author would.`, node);
  }
});

/** Lists what a name refers to, including the member that it destructures, supplies or overrides. */
function symbolsNamedBy(node, checker) {
  const { parent } = node;
  const symbol = checker.getSymbolAtLocation(node);
  const isAlias = symbol !== undefined && (symbol.flags & ts.SymbolFlags.Alias) !== 0;
  let owners = [];
  if (ts.isBindingElement(parent) && (parent.propertyName ?? parent.name) === node) {
    owners = [checker.getTypeAtLocation(parent.parent)];
  } else if (parent.name === node && ts.isObjectLiteralExpression(parent.parent)) {
    owners = [checker.getContextualType(parent.parent)?.getNonNullableType()];
  } else if (parent.name === node && ts.isClassLike(parent.parent)) {
    const supertypes = parent.parent.heritageClauses?.flatMap((clause) => [...clause.types]) ?? [];
    owners = supertypes.map((supertype) => checker.getTypeAtLocation(supertype));
  }
  return [isAlias ? checker.getAliasedSymbol(symbol) : symbol, ...owners.map((type) => type?.getProperty(node.text))];
}

const noInternals = rule('The command and the formats use nothing @internal.', ({ sources, source, path, report }) => {
  if (!isUnprivileged(path)) return;
  const checker = sources.program.getTypeChecker();
  const isForbidden = (declaration) => {
    const home = sources.pathOf(declaration.getSourceFile());
    if (home.startsWith('../') || folderOf(home) === folderOf(path)) return false;
    return ts.getJSDocTags(declaration).some(({ tagName }) => tagName.text === 'internal');
  };
  visitAll(source, (node) => {
    if (!ts.isIdentifier(node) && !ts.isStringLiteralLike(node)) return;
    if (!symbolsNamedBy(node, checker).some((symbol) => symbol?.declarations?.some(isForbidden))) return;
    report(`${node.text} is marked @internal, so no author can use it. Make it public, or do without it.`, node);
  });
});

const noCircles = rule('No file imports itself through others, even for a type.', ({ sources, path, report }) => {
  for (const { node, target } of sources.importsOf(path)) {
    const chain = target && sources.chainBetween(target, path);
    if (chain) report(`These imports form a circle: ${[path, ...chain].join(' > ')}.`, node);
  }
});

const smallFolders = rule('No folder is a heap of files.', ({ source, path, report }) => {
  const entries = readdirSync(posix.dirname(source.fileName), { withFileTypes: true });
  const names = entries.filter((entry) => entry.isFile()).map(({ name }) => name);
  // Only the first source file of the folder reports it.
  if (names.length <= MOST_FILES || names.sort().find((name) => name.endsWith('.ts')) !== posix.basename(path)) return;
  report(`${posix.join('src', path, '..')} holds ${names.length} files. Split it into folders of about 20 at most.`);
});

export default {
  rules: {
    floors,
    'public-imports': publicImports,
    'no-internals': noInternals,
    'no-circles': noCircles,
    'small-folders': smallFolders,
  },
};
