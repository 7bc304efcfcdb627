/** Starts `main.js` from the bytecode that the build left for this V8, which spares a short run the compiling. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';

const filename = join(__dirname, 'main.js');

export const bytecodePath = join(__dirname, `${process.versions.v8}-${process.platform}-${process.arch}.bytecode`);

/** Where the bytecode is absent, or V8 turns it down, the source is compiled as usual. */
export const script = new Script(`(function (require, __filename, __dirname) {${readFileSync(filename, 'utf8')}\n})`, {
  filename,
  cachedData: existsSync(bytecodePath) ? readFileSync(bytecodePath) : undefined,
});

script.runInThisContext()(require, filename, __dirname);
