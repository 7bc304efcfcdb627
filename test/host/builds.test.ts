import { describe, expect, test } from 'vitest';
import { splitCommand } from '../../server/src/host/command-words';
import { readFlags } from '../../server/src/host/compiler-flags';
import { Configuration } from '../../server/src/host/configuration';
import { folderWith } from '../support/cli';
import { DANGLING, TWO_FILES } from '../support/samples';

/** `commands` gives the flags of each file. */
function built(files, commands) {
  const folder = folderWith(files);
  const entries = Object.entries(commands).map(([file, flags]) => ({
    directory: folder.path,
    file,
    command: `c++ ${flags} -c ${file}`,
  }));
  folder.write('build/compile_commands.json', JSON.stringify(entries));
  return folder;
}

describe('the standard', () => {
  const standardOf = (files, config = {}) => {
    const { path } = folderWith({ '.git/HEAD': '', ...files });
    return new Configuration({ config, folder: path }).settingsOf(`${path}/src/a.cpp`).std;
  };

  test.each([
    [2011, { 'CMakeLists.txt': 'set(CMAKE_CXX_STANDARD 11)\nset(CMAKE_CXX_STANDARD_REQUIRED ON)\n' }],
    [1998, { 'CMakeLists.txt': 'set_target_properties(app PROPERTIES CXX_STANDARD 98)\n' }],
    [2020, { 'CMakeLists.txt': 'target_compile_features(app PUBLIC cxx_std_20)\n' }],
    [2011, { 'CMakeLists.txt': 'set(CMAKE_CXX_FLAGS "${CMAKE_CXX_FLAGS} -Wall -std=gnu++0x")\n' }],
    [2014, { 'CMakeLists.txt': 'set(LEVEL "14" CACHE STRING "")\nset(CMAKE_CXX_STANDARD ${LEVEL})\n' }],
    [2014, { 'CMakeLists.txt': 'include(Flags)\n', 'cmake/Flags.cmake': 'add_compile_options(/std:c++14)\n' }],
    [2011, { 'CMakeLists.txt': 'if(NEW)\nset(CMAKE_CXX_STANDARD 20)\nelse()\nset(CMAKE_CXX_STANDARD 11)\nendif()\n' }],
    [2020, { 'CMakeLists.txt': '# -std=c++98\n#[[\n-std=c++03\n]]\nset(CMAKE_CXX_STANDARD 20)\n' }],
    [2023, { 'CMakePresets.json': '{"configurePresets": [{"cacheVariables": {"CMAKE_CXX_STANDARD": "23"}}]}' }],
    [2003, { Makefile: 'CFLAGS = -std=c99\nCXXFLAGS += -O2 -std=c++03\n' }],
    [2011, { Makefile: 'include config.mk\nCXXFLAGS = -std=$(STD)\n', 'config.mk': 'STD ?= c++11\n' }],
    [2014, { 'meson.build': "project('app', 'cpp', default_options: ['cpp_std=c++14'])\n" }],
    [2020, { Makefile: 'CXXFLAGS = -std=c++11\n', 'src/Makefile': 'CXXFLAGS = -std=c++2a\n' }],
    [2011, { 'CMakeLists.txt': 'set(CMAKE_CXX_STANDARD 11)\n', 'src/CMakeLists.txt': 'add_library(a a.cpp)\n' }],
    [2017, { Makefile: 'include Makefile\nA = $(A)\nCXXFLAGS = -std=$(A)\nCFLAGS = -std=c11\n' }],
    [2017, { '../Makefile': 'CXXFLAGS = -std=c++98\n' }],
  ])('is %i with %j', (year, files) => expect(standardOf(files)).toBe(year));

  test('of an option outranks the configuration, then the database, then the build files', () => {
    const make = { Makefile: 'CXXFLAGS = -std=c++98\n' };
    const database = {
      ...make,
      'compile_commands.json': '[{"file": "src/a.cpp", "arguments": ["c++", "-std=c++11"]}]',
    };
    const configured = { ...database, '.ownlint.json': '{"std": "c++14"}' };
    expect([standardOf(database), standardOf(configured), standardOf(configured, { std: 'c++20' })]).toEqual([
      2011, 2014, 2020,
    ]);
  });

  test('decides how the fix of each file is spelled', () => {
    const text = `#include <memory>\n${DANGLING.replace(' = nullptr', '')}`;
    const folder = folderWith({ 'old/Makefile': 'CXXFLAGS = -std=c++98\n', 'old/a.cpp': text, 'new/b.cpp': text });
    folder.run(['--fix', '--unsafe-fixes', '--select', 'missing-null']);
    expect(folder.read('old/a.cpp')).toContain('cache = 0;');
    expect(folder.read('new/b.cpp')).toContain('cache = nullptr;');
  });

  test('of a header is the oldest among its users', () => {
    const header = `#pragma once\n${DANGLING.replace(' = nullptr', '')}`;
    const files = { 'a.h': header, 'old.cpp': '#include "a.h"\n', 'new.cpp': '#include "a.h"\n' };
    const folder = built(files, { 'new.cpp': '-std=c++20', 'old.cpp': '-std=c++03' });
    folder.run(['--fix', '--unsafe-fixes', '--select', 'missing-null']);
    expect(folder.read('a.h')).toContain('cache = 0;');
  });
});

describe('compile_commands.json', () => {
  const HEADERS = {
    'real/end.h': 'inline void end(int* p) { delete p; }\n',
    'mock/end.h': 'inline void end(int*) {}\n',
    'real.rsp': '-I "real"',
  };
  const USE = 'int f(int* p) { end(p); return *p; }\n';

  test.each([
    ['-Ireal', '-Imock'],
    ['-isystem real', '-isystemmock'],
    ['-iquote real -Imock', '-iquote mock -Ireal'],
    ['-isystem mock -Ireal', '-isystem real -Imock'],
    ['-idirafter mock -isystem real', '-idirafter real -isystem mock'],
    ['@real.rsp', '-Imock'],
  ])('gives one file %s and another %s', (a, b) => {
    const text = `#include "end.h"\n${USE}`;
    const folder = built({ ...HEADERS, 'a.cpp': text, 'b.cpp': text }, { 'a.cpp': a, 'b.cpp': b });
    expect(folder.faults()).toEqual(['a.cpp:2 use-after-free']);
  });

  test('reads a header with the search paths of the file that includes it', () => {
    const text = `#include "api.h"\n${USE}`;
    const files = { ...HEADERS, 'api.h': '#include <end.h>\n', 'a.cpp': text, 'b.cpp': text };
    expect(built(files, { 'a.cpp': '-Imock', 'b.cpp': '-Ireal' }).faults()).toEqual(['b.cpp:2 use-after-free']);
  });

  test('reads a forced include', () => {
    const commands = { 'a.cpp': '-include real/end.h', 'b.cpp': '-include mock/end.h' };
    expect(built({ ...HEADERS, 'a.cpp': USE, 'b.cpp': USE }, commands).faults()).toEqual(['a.cpp:1 use-after-free']);
  });

  test('chooses branches and expands macros by -D and -U', () => {
    const text = 'int f(int* p) {\n#ifdef EAGER\n    END(p);\n#endif\n    return *p;\n}\n';
    const end = "'-DEND(p)=delete p'";
    const commands = { 'a.cpp': `-DEAGER ${end}`, 'b.cpp': end, 'c.cpp': `-DEAGER -UEAGER ${end}` };
    expect(built({ 'a.cpp': text, 'b.cpp': text, 'c.cpp': text }, commands).faults()).toEqual([
      'a.cpp:5 use-after-free',
    ]);
  });

  test.each(['[{"file": ', '{}', '[null, {"file": 3}, {"file": "main.cpp", "arguments": "x"}]'])(
    'is passed over where it holds %s',
    (text) => {
      const folder = folderWith({ ...TWO_FILES, 'compile_commands.json': text });
      expect(folder.faults()).toEqual(['folder.h:8 shared-parent']);
    },
  );

  test.each([
    ['[{"file": ', /^ownlint: compile_commands.json:1:11: this is not valid JSON: .*, so its flags are not used\n$/],
    ['{}', /^ownlint: compile_commands.json holds no list of commands, so its flags are not used\n$/],
  ])('is named once where it holds %s', (text, note) => {
    const folder = folderWith({ 'a.cpp': 'int a;\n', 'src/b.cpp': 'int b;\n', 'compile_commands.json': text });
    expect(folder.run([])).toMatchObject({ status: 0, stderr: expect.stringMatching(note) });
  });

  test.each([
    ['comments and trailing commas', (entry) => `// by hand\n[${entry},]`],
    ['UTF-16', (entry) => Buffer.from(`\uFEFF[${entry}]`, 'utf16le')],
  ])('is read with %s', (_, write) => {
    const text = 'int f(int* p) { END(p); return *p; }\n';
    const entry = JSON.stringify({ file: 'a.cpp', arguments: ['c++', '-DEND(p)=delete p'] });
    expect(folderWith({ 'a.cpp': text, 'compile_commands.json': write(entry) }).faults()).toEqual([
      'a.cpp:1 use-after-free',
    ]);
  });

  test('is split as the shell would', () => {
    expect(splitCommand(String.raw`c++ -I"a b" -I'c d' -Ie\ f -DN=\"x\"`, false)).toEqual([
      'c++',
      '-Ia b',
      '-Ic d',
      '-Ie f',
      '-DN="x"',
    ]);
    expect(splitCommand(String.raw`cl /I"C:\a b" /I\\nas\inc /DN=\"x\"`, true)).toEqual([
      'cl',
      '/IC:\\a b',
      '/I\\\\nas\\inc',
      '/DN="x"',
    ]);
  });

  test('takes options that start with a slash from MSVC alone', () => {
    const words = ['/Iinc', '/external:I', 'sdk', '/DN=2', '/std:c++20'];
    expect(readFlags(['cl.exe', ...words], '/app')).toMatchObject({
      includePaths: ['/app/inc'],
      systemPaths: ['/app/sdk'],
      macros: { N: 'N 2' },
      std: 2020,
    });
    expect(readFlags(['g++', ...words], '/app')).toMatchObject({ includePaths: [], systemPaths: [], std: undefined });
  });
});
