import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';

export interface Import {
  /** From the root of the repository. */
  readonly file: string;
  readonly line: number;
  readonly specifier: string;
}

export interface Package {
  readonly name: string;
  readonly folder: string;
  /** What is installed with it, so not its devDependencies. */
  readonly dependencies: readonly string[];
  /** Its public subpaths, such as "." and "./package.json". */
  readonly exports: readonly string[];
  /** Of the code that it ships. Tests may reach further. */
  readonly imports: readonly Import[];
}

function specifierOf(node: ts.Node): ts.Node | undefined {
  if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return node.moduleSpecifier;
  if (ts.isImportTypeNode(node) && ts.isLiteralTypeNode(node.argument)) return node.argument.literal;
  if (!ts.isCallExpression(node)) return undefined;
  const callee = node.expression;
  const loads = callee.kind === ts.SyntaxKind.ImportKeyword || (ts.isIdentifier(callee) && callee.text === 'require');
  return loads ? node.arguments[0] : undefined;
}

function importsOf(root: string, file: string): Import[] {
  const source = ts.createSourceFile(file, readFileSync(join(root, file), 'utf8'), ts.ScriptTarget.Latest);
  const imports: Import[] = [];
  function visit(node: ts.Node): void {
    const specifier = specifierOf(node);
    if (specifier && ts.isStringLiteralLike(specifier))
      imports.push({
        file,
        line: source.getLineAndCharacterOfPosition(specifier.end).line + 1,
        specifier: specifier.text,
      });
    ts.forEachChild(node, visit);
  }
  visit(source);
  return imports;
}

function list(root: string, folder: string, recursive = false): string[] {
  if (!existsSync(join(root, folder))) return [];
  return readdirSync(join(root, folder), { recursive, encoding: 'utf8' }).map((name) => join(folder, name));
}

function readPackage(root: string, folder: string): Package {
  const manifest = JSON.parse(readFileSync(join(root, folder, 'package.json'), 'utf8'));
  const files = ['src', 'bin'].flatMap((part) => list(root, join(folder, part), true));
  return {
    name: manifest.name,
    folder,
    dependencies: Object.keys({
      ...manifest.dependencies,
      ...manifest.peerDependencies,
      ...manifest.optionalDependencies,
    }),
    exports: ['.', ...Object.keys(manifest.exports ?? {})],
    imports: files.filter((file) => /\.[cm]?[jt]sx?$/.test(file)).flatMap((file) => importsOf(root, file)),
  };
}

export function readWorkspace(root: string): Package[] {
  return [...list(root, 'packages'), ...list(root, 'apps'), 'tools']
    .filter((folder) => existsSync(join(root, folder, 'package.json')))
    .map((folder) => readPackage(root, folder));
}
