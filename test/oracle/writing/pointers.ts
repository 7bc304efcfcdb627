/** The spelling of owners, cursors and back links under raw, unique and shared ownership. */
import { fault, faultIf } from '../faults';
import type { Author } from './author';

export class Pointers {
  readonly raw: boolean;
  readonly unique: boolean;
  readonly shared: boolean;

  constructor(
    private readonly author: Author,
    kinds: ('raw' | 'unique' | 'shared')[] = ['raw', 'raw', 'unique', 'shared'],
  ) {
    const kind = author.pick('ownership', kinds);
    this.raw = kind === 'raw';
    this.unique = kind === 'unique';
    this.shared = kind === 'shared';
  }

  owner(type: string) {
    return this.raw ? `${type}*` : `std::${this.unique ? 'unique' : 'shared'}_ptr<${type}>`;
  }

  /** The type of a local that walks or looks. */
  cursor(type: string) {
    return this.shared ? this.owner(type) : `${type}*`;
  }

  /** The type of a parameter that only looks. It takes what `see` gives. */
  viewer(type: string) {
    return this.shared ? `const ${this.owner(type)}&` : `${type}*`;
  }

  make(type: string, args = '') {
    if (this.raw) return `new ${type}(${args})`;
    if (this.author.likes('smart pointers from new', 5)) return `${this.owner(type)}(new ${type}(${args}))`;
    return `std::make_${this.unique ? 'unique' : 'shared'}<${type}>(${args})`;
  }

  /** Declares a local owner of a new object. */
  create(type: string, name: string, args = '') {
    if (this.author.likes('auto', 3)) return `auto ${name} = ${this.make(type, args)};`;
    if (!this.raw && this.author.likes('smart pointers from new', 5))
      return `${this.owner(type)} ${name}(new ${type}(${args}));`;
    return `${this.owner(type)} ${name} = ${this.make(type, args)};`;
  }

  /** A cursor to what an owner holds. */
  see(owner: string) {
    return this.unique ? `${owner}.get()` : owner;
  }

  address(owner: string) {
    return this.raw ? owner : `${owner}.get()`;
  }

  /** Hands ownership on. Only a `unique_ptr` is empty afterwards. */
  move(owner: string) {
    return this.unique ? fault('unique-copy', `std::move(${owner})`, owner) : owner;
  }

  /** Empties an owner without freeing by hand. */
  empty(owner: string) {
    return !this.raw && this.author.likes('reset') ? `${owner}.reset();` : `${owner} = nullptr;`;
  }

  /** The type of a link against the direction of ownership. `loops` says that a strong one would leak. */
  backLink(type: string, loops: boolean = true) {
    if (!this.shared) return `${type}*`;
    return faultIf(loops, 'shared-back-link', `std::weak_ptr<${type}>`, this.owner(type), 'back');
  }

  /** A cursor from a back link. */
  follow(link: string, loops: boolean = true) {
    return this.shared ? faultIf(loops, 'shared-back-link', `${link}.lock()`, link, 'back') : link;
  }

  cut(link: string) {
    return this.shared ? `${link}.reset();` : `${link} = nullptr;`;
  }
}
