/** Reads and checks a configuration. */
import type * as Ajv from 'ajv';
import { didYouMean } from '../service/spelling-hints';
import { configSchema, type Config } from './config-schema';
import { UserError } from './errors';
import { readJsonFile } from './json-file';
import { relativeTo } from './paths';

let validate: Ajv.ValidateFunction | undefined;

export function readConfig(path: string): Config {
  return checkConfig(readJsonFile(path) ?? {}, relativeTo('.', path));
}

/** `source` names the configuration in errors. */
export function checkConfig(value: unknown, source: string): Config {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use, to keep the start quick
  const { Ajv: Validator } = require('ajv') as typeof Ajv;
  validate ??= new Validator({ strict: false, verbose: true, meta: false, validateSchema: false }).compile(
    configSchema(),
  );
  if (validate(value)) return value as Config;
  throw new UserError(`${source}: ${describe(validate.errors![0]!)}`);
}

function describe({ keyword, instancePath, params, parentSchema, data, message }: Ajv.ErrorObject): string {
  const key = instancePath.slice(1).replaceAll('/', '.');
  if (keyword === 'additionalProperties') {
    const written = params.additionalProperty as string;
    return `unknown ${key === 'rules' ? 'rule' : 'key'} ${JSON.stringify(written)}.${didYouMean(written, Object.keys(parentSchema!.properties as object))}`;
  }
  if (keyword === 'enum') {
    const allowed = (params.allowedValues as unknown[]).map(String);
    if (key === 'version')
      return `version ${JSON.stringify(data)} needs a newer ownlint; this one reads version ${allowed.join()}.`;
    return `"${key}" cannot be ${JSON.stringify(data)}.${didYouMean(String(data), allowed)} It takes ${allowed.join(', ')}.`;
  }
  return `${key ? `"${key}"` : 'the configuration'} ${message!.replace(',', ' or ')}.`;
}
