/** What holds a linked structure: a class, a struct with free functions, a local of `main`, or globals. */
import { fault, faultIf } from '../faults';
import { commas, when, type Author } from '../writing/author';
import type { Pointers } from '../writing/pointers';

interface Parts {
  node: string;
  /** Free functions over nodes, which a class keeps as private static methods. */
  helpers: string[];
  operations: string[];
  /** Statements that free every node, for a destructor that does not call `$clear`. */
  teardown: string;
  /** Statements that fill an empty holder from `other`. */
  copy: string;
  script: string;
}

export class Holder {
  readonly form: 'class' | 'struct' | 'local' | 'global';
  readonly copies: 'forbidden' | 'deep' | 'swap' | 'moves' | 'implicit';
  private readonly place: 'stack' | 'heap' | 'smart';
  private readonly byPointer: boolean;
  private readonly called = new Set<string>();

  /** `roots` gives the type of each field; the first owns the structure. */
  constructor(
    private readonly author: Author,
    private readonly own: Pointers,
    private readonly type: string,
    private readonly roots: Record<string, string>,
  ) {
    const single = Object.keys(roots).length === 1;
    const loose = single ? (['local', 'local'] as const) : [];
    this.form = author.pick('holder', ['class', 'class', 'class', 'struct', ...loose, own.raw ? 'global' : 'class']);
    this.place =
      this.form === 'class' ? author.pick('holder lives', ['stack', 'stack', 'stack', 'heap', 'smart']) : 'stack';
    this.byPointer = author.likes('struct by pointer');
    this.copies =
      this.form === 'class' && own.raw
        ? author.pick('copies', ['forbidden', 'forbidden', 'deep', 'swap', 'moves'])
        : 'implicit';
  }

  get canCopy() {
    return this.copies === 'deep' || this.copies === 'swap';
  }

  /** A root, as an operation spells it. */
  at(field: string) {
    if (this.form === 'struct') return `$self${this.byPointer ? '->' : '.'}${field}`;
    return when(this.form === 'class' && this.author.likes('this->', 6), 'this->') + field;
  }

  /** Whether anything written so far calls this operation. */
  uses(name: string) {
    return this.called.has(name);
  }

  /** Notes that an operation must be defined. */
  need(name: string) {
    this.called.add(name);
    return name;
  }

  /** A call from `main`. */
  call(name: string, args = '') {
    this.need(name);
    if (this.form === 'class') return `$subject${this.place === 'stack' ? '.' : '->'}${name}(${args})`;
    const subject = when(this.form === 'struct' && this.byPointer, '&') + when(this.form !== 'global', '$subject');
    return `${name}(${commas(subject, args)})`;
  }

  /** `copied` is a local holder's root passed by value, so that the caller misses what is assigned to it. */
  signature(result: string, name: string, parameters: string, access: 'reads' | 'writes' | 'copied' = 'writes') {
    const reads = access === 'reads';
    if (this.form === 'class') return `${result} ${name}(${parameters})${when(reads, ' const')}`;
    const [root, type] = Object.entries(this.roots)[0];
    const byValue = access === 'copied' || (reads && this.own.raw);
    const subject = {
      struct: `${when(reads, 'const ')}${this.type}${this.byPointer ? '*' : '&'} $self`,
      local: byValue ? `${type} ${root}` : `${when(reads, 'const ')}${type}& ${root}`,
      global: '',
    }[this.form];
    return `${result} ${name}(${commas(subject, parameters)})`;
  }

  /** The signature of an operation that assigns the root and does not read it afterwards. */
  assigning(result: string, name: string, parameters: string, shows: boolean) {
    return faultIf(
      shows && this.form === 'local' && !this.own.unique,
      'lost-assignment',
      this.signature(result, name, parameters),
      this.signature(result, name, parameters, 'copied'),
    );
  }

  /** Whether the end of the holder's life calls `$clear`. */
  get endsWithClear() {
    return this.own.raw && (this.form !== 'class' || this.canCopy || this.author.likes('destructor calls clear'));
  }

  /** The whole draft. The script must leave several nodes, and `$print` and `$clear` must be defined as needed. */
  assemble(parts: Parts) {
    const { node, helpers, operations, script } = parts;
    const fields = Object.entries(this.roots).map(
      ([name, type]) => `${type} ${name}${when(type.endsWith('*'), ' = nullptr')};`,
    );
    const functions = [...helpers, ...operations].join(' ');
    const declarations = {
      class: () => this.classWith(parts, fields),
      struct: () => `${node} struct ${this.type} { ${fields.join(' ')} }; ${functions}`,
      local: () => `${node} ${functions}`,
      global: () => `${node} ${fields.map((field) => `static ${field}`).join(' ')} ${functions}`,
    }[this.form]();
    return `${declarations} int main() { ${this.opening()} ${script} ${this.copying()} ${this.closing()} return 0; }`;
  }

  private opening() {
    const { form, type, own } = this;
    if (form === 'global') return '';
    if (form === 'local') return `${own.owner('$Node')} $subject${when(own.raw, ' = nullptr')};`;
    if (this.place === 'heap') return `${type}* $subject = new ${type}();`;
    return this.place === 'smart' ? `auto $subject = std::make_unique<${type}>();` : `${type} $subject;`;
  }

  private closing() {
    if (this.place === 'heap') return fault('leak-local', 'delete $subject;', '');
    if (this.form === 'class' || !this.own.raw) return '';
    // What a global still holds at the end is no leak.
    return faultIf(this.form !== 'global', 'leak-structure', `${this.call('$clear')};`, '');
  }

  private copying() {
    const subject = `${when(this.place !== 'stack', '*')}$subject`;
    if (this.copies === 'moves') return `${this.type} $moved(std::move(${subject})); $moved.$print();`;
    return when(
      this.canCopy,
      `{ ${this.type} $backup${this.author.pick('copy syntax', [`(${subject})`, ` = ${subject}`])}; $backup.$print();
         ${this.type} $assigned; $assigned = ${subject}; $assigned.$print(); }
       ${this.call('$print')};`,
    );
  }

  private classWith({ node, helpers, operations, teardown, copy }: Parts, defaulted: string[]) {
    const { author, own, type } = this;
    const roots = Object.keys(this.roots);
    const inConstructor = author.likes('roots set by the constructor');
    const fields = inConstructor ? defaulted.map((field) => field.replace(' = nullptr', '')) : defaulted;
    const nulls = when(inConstructor, ` : ${commas(...roots.map((root) => `${root}(nullptr)`))}`);
    const nested = author.likes('nested node', 3);
    const destructor = author.destructor(type, this.endsWithClear ? '$clear();' : teardown);
    const hidden = `${fields.join(' ')} ${helpers.map((helper) => when(helper, `static ${helper}`)).join(' ')}`;
    const shown = `${when(own.raw || inConstructor, `${type}()${nulls} {}`)}
      ${faultIf(own.raw, 'no-destructor', destructor, '')} ${this.copyMembers(nulls, copy)} ${operations.join(' ')}`;
    const inner = when(nested, node);
    const body = author.likes('public part first')
      ? `public: ${inner} ${shown} private: ${hidden}`
      : `${when(nested, `public: ${inner} private:`)} ${hidden} public: ${shown}`;
    return `${when(!nested, node)} class ${type} { ${body} };`;
  }

  private copyMembers(nulls: string, copy: string) {
    const { author, type } = this;
    const roots = Object.keys(this.roots);
    const forRoots = (write: (root: string) => string) => roots.map(write).join(' ');
    const taken = ` : ${commas(...roots.map((root) => `${root}(other.${root})`))}`;
    if (this.copies === 'implicit') return '';
    if (this.copies === 'forbidden') return author.noCopies(type);
    if (this.copies === 'moves') {
      const emptied = fault(
        'move-keeps-source',
        forRoots((root) => `other.${root} = nullptr;`),
        '',
      );
      return `${type}(${type}&& other) noexcept${taken} { ${emptied} }`;
    }
    const shallow = author.pick('shallow copy', ['', `${type}(const ${type}& other)${taken} {}`]);
    const constructor = fault('shallow-copy', `${type}(const ${type}& other)${nulls} { ${copy} }`, shallow, 'copy');
    const assign = (body: string) =>
      `${type}& operator=(const ${type}& other) { if (this != &other) { $clear(); ${body} } return *this; }`;
    const assignment =
      this.copies === 'swap'
        ? `${type}& operator=(${type} other) { ${forRoots((root) => `std::swap(${root}, other.${root});`)} return *this; }`
        : assign(copy);
    const shared = author.pick('shallow assignment', ['', assign(forRoots((root) => `${root} = other.${root};`))]);
    return `${constructor} ${fault('shallow-assignment', assignment, shared, 'assignment')}`;
  }
}
