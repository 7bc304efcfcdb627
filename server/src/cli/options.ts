/** The command line's commands and options. */
import { Command, InvalidArgumentError, Option } from 'commander';
import { POINTER_KINDS, type PointerKind } from '../fixes/conversions/on-request';
import { STANDARDS, yearOf } from '../host/config-schema';
import { isKnownEncoding } from '../host/decoding';
import { VERSION } from '../host/installation';
import { didYouMean } from '../service/spelling-hints';
import { ruleIds } from '../service/suppressions';
import { parseFileLine, type FileLine } from './places';

export interface InputOptions {
  readonly config?: string;
  readonly exclude?: string[];
  readonly includePath?: string[];
  readonly std?: string;
  readonly encoding?: string;
  readonly stdinFilename?: string;
  readonly output?: string;
  readonly format?: string;
  readonly select?: string[];
  readonly ignore?: string[];
  readonly quiet?: boolean;
}

export interface LintOptions extends InputOptions {
  readonly failOn: 'error' | 'warning' | 'info' | 'hint' | 'never';
  readonly failOnSkipped?: boolean;
  readonly fix?: boolean;
  readonly unsafeFixes?: boolean;
  readonly diff?: boolean;
  readonly at?: FileLine;
  readonly to?: PointerKind;
  readonly verifyWith?: string;
  readonly baseline?: string;
  readonly writeBaseline?: string;
  readonly jobs?: number;
  readonly cache: boolean;
}

export interface Actions {
  lint(paths: string[], options: LintOptions): Promise<void>;
  roles(paths: string[], options: InputOptions): Promise<void>;
  graph(paths: string[], options: InputOptions & { readonly class?: string }): Promise<void>;
  trace(at: FileLine, paths: string[], options: InputOptions): Promise<void>;
  explain(rule: string | undefined): void;
  lsp(): Promise<void>;
}

const EXAMPLES = `
Examples:
  ownlint                                   lint the current folder
  ownlint list.cpp                          lint one file, with its headers as context
  ownlint --diff --unsafe-fixes src         show every fix as a patch
  ownlint --fix --unsafe-fixes --verify-with "make -s" src
  ownlint --diff --at list.h:12 --to unique
  ownlint --write-baseline ownlint-baseline.json
  ownlint --baseline ownlint-baseline.json --format github
  ownlint trace list.cpp:9
  ownlint explain shared-parent

Exit status: 0 nothing at or above --fail-on, 1 findings, 2 wrong usage or an error.`;

export function defineCommands(actions: Actions): Command {
  const root = new Command('ownlint')
    .description('Shows who owns each C++ pointer, what will leak or dangle, and rewrites the code to fix it.')
    .exitOverride()
    .enablePositionalOptions()
    .configureOutput({ outputError: (text, write) => write(`ownlint: ${text.replace(/^error: /, '')}`) })
    .showHelpAfterError('Run "ownlint --help" for the options.')
    .helpCommand(false);
  readsInput(root, ['text', 'compact', 'json', 'sarif', 'github', 'gitlab', 'junit'])
    .option('--select <rules>', 'run only these rules, separated by commas', ruleList)
    .option('--ignore <rules>', 'do not run these rules', ruleList)
    .addOption(
      new Option('--fail-on <level>', 'the lowest severity that gives exit 1')
        .choices(['error', 'warning', 'info', 'hint', 'never'])
        .default('warning'),
    )
    .addOption(new Option('--fail-on-skipped', 'exit 1 if any code could not be read or analysed').conflicts('diff'))
    .option('--fix', 'apply the safe fixes, and report what is left')
    .option('--unsafe-fixes', 'with --fix or --diff: also fixes that change a type, a signature or a lifetime')
    .addOption(
      new Option('--diff', 'print the fixes as a patch, and write nothing').conflicts(['writeBaseline', 'verifyWith']),
    )
    .option(
      '--at <file:line>',
      'with --fix or --diff: only the preferred fix of the finding on this line',
      parseFileLine,
    )
    .addOption(
      new Option('--to <kind>', 'with --at: convert the pointer that is declared there').choices(POINTER_KINDS),
    )
    .option('--verify-with <command>', 'with --fix: keep only the fixes with which this command succeeds')
    .option('--baseline <file>', 'report only findings that are not in this file')
    .option('--write-baseline <file>', 'accept all present findings into this file')
    .version(VERSION, '-V, --version', 'print the version')
    .addHelpText('after', EXAMPLES)
    .action(actions.lint);
  const merged = (command: Command): InputOptions => ({ ...root.opts(), ...command.opts() });
  readsInput(root.command('roles').description('list each pointer with its role and the evidence'), [
    'text',
    'compact',
    'json',
  ]).action((paths: string[], _, command: Command) => actions.roles(paths, merged(command)));
  readsInput(root.command('graph').description('draw which classes own which'), ['mermaid', 'dot', 'svg', 'json'])
    .option('--class <name>', "keep one class's surroundings")
    .action((paths: string[], _, command: Command) => actions.graph(paths, merged(command)));
  const trace = root.command('trace').description('show memory after each step that leads to a finding');
  readsInput(trace.argument('<file:line>', 'the place of the finding', parseFileLine), ['text', 'json', 'svg']).action(
    (at: FileLine, paths: string[], _, command: Command) => actions.trace(at, paths, merged(command)),
  );
  root
    .command('explain')
    .description("print a rule's page, or list the rules")
    .argument('[rule]', 'a rule id', knownRule)
    .action(actions.explain);
  root
    .command('lsp')
    .description('run the language server on standard input and output')
    .option('--stdio', 'accepted for editors that pass it')
    .addOption(new Option('--clientProcessId <id>').hideHelp())
    .action(actions.lsp);
  return root;
}

function readsInput(command: Command, formats: readonly string[]): Command {
  const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];
  return command
    .argument('[paths...]', 'files and folders (default: "."), or "-" for standard input')
    .addOption(new Option('--format <format>', `the output format (default: ${formats[0]})`).choices(formats))
    .option('-o, --output <file>', 'write the output to this file')
    .option('-q, --quiet', 'print findings only: no summary, progress or notes')
    .option('--config <file>', 'use this configuration in place of the nearest .ownlint.json')
    .option('--exclude <glob>', 'leave these files out (repeatable)', collect)
    .option('-I, --include-path <folder>', 'look for includes here too (repeatable)', collect)
    .option('--std <c++NN>', "the standard that fixes must compile under (default: the build's, or c++17)", standard)
    .option('--encoding <name>', 'the encoding of files without a byte-order mark (default: detected)', encoding)
    .option('--stdin-filename <path>', 'the name of the file on standard input')
    .option('-j, --jobs <count>', 'the number of threads (default: by the size of the project)', count)
    .option('--no-cache', 'neither read nor write the cache');
}

function knownRule(id: string): string {
  if (!ruleIds().includes(id)) throw new InvalidArgumentError(`There is no rule "${id}".${didYouMean(id, ruleIds())}`);
  return id;
}

function ruleList(list: string, earlier: string[] = []): string[] {
  const ids = list.split(/[\s,]+/).filter(Boolean);
  if (ids.length === 0) throw new InvalidArgumentError('It names no rule.');
  return [...earlier, ...ids.map(knownRule)];
}

function standard(name: string): string {
  if (!yearOf(name)) throw new InvalidArgumentError(`It takes ${STANDARDS.join(', ')}.`);
  return name;
}

function encoding(name: string): string {
  if (!isKnownEncoding(name))
    throw new InvalidArgumentError('Use a name such as utf-8, utf-16le, latin1, gbk or shift_jis.');
  return name;
}

function count(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It takes a whole number above 0.');
  return Number(text);
}
