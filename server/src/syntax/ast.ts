/** The lowered syntax tree: plain data, with every span in offsets of the original text. */
import type { Span } from '../source/span';

export interface NamePart extends Span {
  readonly text: string;
  readonly args?: readonly TypeRef[];
}

/** `a::b<T>::c`. A part's span leaves its template arguments out. */
export interface Name extends Span {
  readonly parts: readonly NamePart[];
  readonly global: boolean;
}

/** The span of a pointer, reference or array is its own `*`, `&` or `[…]`; that of a named type includes `struct`. */
export type TypeRef = Span & { readonly const?: boolean } & (
    | { readonly kind: 'named'; readonly name: Name }
    | { readonly kind: 'builtin'; readonly text: string }
    | { readonly kind: 'auto' }
    | { readonly kind: 'decltype'; readonly operand: Expr }
    | { readonly kind: 'pointer'; readonly to: TypeRef }
    | { readonly kind: 'reference'; readonly to: TypeRef; readonly rvalue: boolean }
    | { readonly kind: 'array'; readonly to: TypeRef; readonly size: Expr | undefined }
    | { readonly kind: 'function'; readonly result?: TypeRef }
    | { readonly kind: 'unknown' }
  );

/** `= a`, `(a, b)` or `{a, b}`; `= {a, b}` counts as braces. The span includes the `=` or the brackets. */
export interface Initializer extends Span {
  readonly style: 'equals' | 'parens' | 'braces';
  readonly args: readonly Expr[];
}

export interface Capture extends Span {
  /** A variable's name, `this` or `*this`. */
  readonly name: string;
  readonly byReference: boolean;
  /** The captured name as an expression, or the initialiser of `x = …`. */
  readonly value: Expr;
  /** The variable that `x = …` introduces. */
  readonly variable: VariableDecl | undefined;
}

/** Parentheses are not nodes: `outer` is the span with them, where there are any. */
export type Expr = Span & { outer?: Span } & (
    | { readonly kind: 'name'; readonly name: Name }
    | { readonly kind: 'this' }
    | { readonly kind: 'null' }
    /** `value` is that of an integer, a character or a truth value. */
    | { readonly kind: 'literal'; readonly value: number | undefined; readonly string: boolean }
    | { readonly kind: 'member'; readonly object: Expr; readonly arrow: boolean; readonly name: Name }
    | { readonly kind: 'index'; readonly object: Expr; readonly index: Expr }
    /** `T(a)` is a call too, since only the model knows that `T` is a type. */
    | { readonly kind: 'call'; readonly callee: Expr; readonly args: readonly Expr[]; readonly parens: Span }
    | { readonly kind: 'construct'; readonly type: TypeRef; readonly init: Initializer }
    | { readonly kind: 'list'; readonly items: readonly Expr[] }
    | { readonly kind: 'designated'; readonly field: string; readonly value: Expr }
    | { readonly kind: 'unary'; readonly op: string; readonly operand: Expr }
    | { readonly kind: 'update'; readonly op: string; readonly prefix: boolean; readonly operand: Expr }
    | { readonly kind: 'binary'; readonly op: string; readonly left: Expr; readonly right: Expr }
    | { readonly kind: 'assign'; readonly op: string; readonly target: Expr; readonly value: Expr }
    | { readonly kind: 'conditional'; readonly test: Expr; readonly whenTrue: Expr; readonly whenFalse: Expr }
    /** `style` is `c` or the cast's keyword. */
    | { readonly kind: 'cast'; readonly style: string; readonly type: TypeRef; readonly operand: Expr }
    | {
        readonly kind: 'new';
        readonly type: TypeRef;
        readonly length: Expr | undefined;
        readonly init: Initializer | undefined;
        /** Empty for `new (std::nothrow)` too, which allocates like any other. */
        readonly placement: readonly Expr[];
        readonly nothrow: boolean;
      }
    | { readonly kind: 'delete'; readonly array: boolean; readonly operand: Expr }
    | {
        readonly kind: 'lambda';
        readonly captureList: Span;
        readonly captureDefault: '=' | '&' | undefined;
        readonly captures: readonly Capture[];
        readonly parameters: readonly VariableDecl[];
        readonly returnType: TypeRef | undefined;
        readonly body: StmtOf<'block'>;
      }
    | { readonly kind: 'sizeof'; readonly operand: Expr | undefined; readonly type: TypeRef | undefined }
    /** Code that is missing or did not parse. It may do anything. */
    | { readonly kind: 'elided' }
    /** Syntax with no bearing on ownership beyond that of its operands. */
    | { readonly kind: 'other'; readonly operands: readonly Expr[] }
  );

/** For `if (T* p = f())`, `setup` declares `p` and `test` names it. */
export interface Condition {
  readonly setup: readonly Stmt[];
  readonly test: Expr;
}

export interface Branch extends Span, Condition {
  readonly body: Stmt;
}

export interface Case extends Span {
  /** Absent for `default`. */
  readonly value: Expr | undefined;
  readonly body: readonly Stmt[];
}

export interface Handler {
  readonly parameter: VariableDecl | undefined;
  readonly body: Stmt;
}

export type Stmt = Span &
  (
    | { readonly kind: 'block'; readonly body: readonly Stmt[] }
    | { readonly kind: 'expression'; readonly expr: Expr }
    | { readonly kind: 'declaration'; readonly declarations: readonly Decl[] }
    /** A whole `else if` chain is one statement. */
    | { readonly kind: 'if'; readonly branches: readonly Branch[]; readonly otherwise: Stmt | undefined }
    | {
        readonly kind: 'loop';
        readonly style: 'for' | 'while' | 'do';
        readonly init: Stmt | undefined;
        readonly condition: Condition | undefined;
        readonly step: Expr | undefined;
        readonly body: Stmt;
      }
    | { readonly kind: 'range-for'; readonly variable: VariableDecl; readonly range: Expr; readonly body: Stmt }
    | { readonly kind: 'switch'; readonly condition: Condition; readonly cases: readonly Case[] }
    | { readonly kind: 'return' | 'throw'; readonly value: Expr | undefined }
    | { readonly kind: 'break' | 'continue' | 'empty' }
    | { readonly kind: 'goto'; readonly label: string }
    | { readonly kind: 'label'; readonly label: string; readonly body: Stmt }
    | { readonly kind: 'try'; readonly body: Stmt; readonly handlers: readonly Handler[] }
  );

export type Access = 'public' | 'protected' | 'private';

/** One declarator with its initialiser. In `Node *a, *b;` both share `specifiers` and `statement`. */
export interface VariableDecl extends Span {
  readonly kind: 'variable';
  /** Empty for an unnamed parameter and for a structured binding. */
  readonly name: string;
  readonly nameSpan: Span;
  /** The `List` of `Node* List::head = nullptr;`. */
  readonly qualifier: Name | undefined;
  readonly type: TypeRef;
  readonly init: Initializer | undefined;
  readonly bindings: readonly VariableDecl[] | undefined;
  readonly static: boolean;
  readonly extern: boolean;
  /** A parameter with `[[clang::lifetimebound]]`: the function's result may refer to its argument. */
  readonly lifetimeBound: boolean;
  readonly access: Access;
  /** `static const Node` */
  readonly specifiers: Span;
  /** `*a[4]` */
  readonly declarator: Span;
  /** The whole declaration, with its semicolon. */
  readonly statement: Span;
}

export interface MemberInit extends Span {
  readonly kind: 'member-init';
  readonly name: Name;
  readonly init: Initializer;
}

export interface FunctionDecl extends Span {
  readonly kind: 'function';
  /** The last part is `~Node` for a destructor and `operator=` for an operator. */
  readonly name: Name;
  readonly templateParameters: readonly string[];
  /** The start of `template <…>`, or the declaration's own start. */
  readonly templateStart: number;
  /** Absent for constructors and destructors. */
  readonly returnType: TypeRef | undefined;
  readonly parameters: readonly VariableDecl[];
  readonly parameterList: Span;
  readonly variadic: boolean;
  readonly memberInits: readonly MemberInit[];
  /** From the colon to the last member initialiser. */
  readonly memberInitList: Span | undefined;
  readonly body: StmtOf<'block'> | undefined;
  readonly form: 'plain' | 'default' | 'delete' | 'pure';
  /** Written `virtual`, `override` or `final`. */
  readonly virtual: boolean;
  readonly static: boolean;
  readonly const: boolean;
  /** Written with `&&` after its parameters, so it is called on an object that is about to end. */
  readonly consuming: boolean;
  readonly explicit: boolean;
  /** Written without a condition. */
  readonly noexcept: boolean;
  /** `[[noreturn]]`, in any compiler's spelling. It may stand on only one of a function's declarations. */
  readonly noReturn: boolean;
  /** `[[clang::lifetimebound]]` after its parameters: its result may refer to the object that it is called on. */
  readonly lifetimeBound: boolean;
  readonly friend: boolean;
  readonly access: Access;
  /** Part of it did not parse, so its statements cannot be trusted. */
  readonly broken: boolean;
  /** Its identifiers, and `new`, `delete`, `this` and the class keys, so that a search for uses can pass over most functions. */
  readonly words: ReadonlySet<string>;
}

export interface BaseClause extends Span {
  readonly type: TypeRef;
  readonly access: Access;
  /** The access keyword, where one is written. */
  readonly accessSpan: Span | undefined;
}

export interface AccessLabel extends Span {
  readonly access: Access;
}

export interface ClassDecl extends Span {
  readonly kind: 'class';
  readonly key: 'class' | 'struct' | 'union';
  /** An unnamed class is given a name that no program can spell, or that of its `typedef`. */
  readonly name: Name;
  /** Its members belong to the class around it: `union { A* a; B* b; };`. */
  readonly anonymous: boolean;
  readonly templateParameters: readonly string[];
  readonly bases: readonly BaseClause[];
  readonly members: readonly Decl[];
  readonly labels: readonly AccessLabel[];
  /** With its braces; absent for a forward declaration. */
  readonly body: Span | undefined;
  readonly final: boolean;
  /** `[[gsl::Owner]]` or `[[gsl::Pointer]]`: whether it owns what it gives access to, or only refers to it. */
  readonly gsl: 'Owner' | 'Pointer' | undefined;
  readonly hasFriends: boolean;
  /** A `...` line, an unknown macro or a syntax error may hide some of its members. */
  readonly partial: boolean;
  /** It is partial for another reason than a `...` line. */
  readonly broken: boolean;
}

export interface AliasDecl extends Span {
  readonly kind: 'alias';
  readonly name: string;
  readonly templateParameters: readonly string[];
  readonly type: TypeRef;
}

export type Decl =
  | VariableDecl
  | FunctionDecl
  | ClassDecl
  | AliasDecl
  | (Span &
      /** `path` is empty for an unnamed or inline namespace, whose members belong to the one around it. */
      (
        | { readonly kind: 'namespace'; readonly path: readonly string[]; readonly members: readonly Decl[] }
        | { readonly kind: 'namespace-alias'; readonly name: string; readonly target: Name }
        | { readonly kind: 'using'; readonly name: Name; readonly namespace: boolean }
        | { readonly kind: 'enum'; readonly name: string | undefined; readonly values: readonly Enumerator[] }
      ));

export interface Enumerator {
  readonly name: string;
  readonly value: number | undefined;
}

export interface Expansion extends Span {
  readonly args: readonly Span[];
}

/** The name of the function that holds the statements which stand outside any function. */
export const FRAGMENT_NAME = '<statements>';

/** Code that the analysis does not see. */
export interface Unread extends Span {
  readonly cause: 'syntax' | 'conflict' | 'comment' | 'conditional' | 'objective-c';
  /** The offset of the syntax error that is to blame. */
  readonly error?: number | undefined;
}

/** Text that is not the code's own: the number or quote marks before a line, a tag, or a region of HTML entities. */
export interface Markup extends Span {
  readonly kind: 'gutter' | 'tag' | 'entities';
}

export interface SyntaxTree {
  readonly declarations: readonly Decl[];
  readonly comments: readonly Span[];
  /** Where no fix may edit: each syntax error, and all that is unread. */
  readonly errors: readonly Span[];
  /** Sorted. */
  readonly unread: readonly Unread[];
  readonly markup: readonly Markup[];
  readonly expansions: readonly Expansion[];
  /** Words in code that the tree lacks: other `#if` branches, macros left unexpanded, syntax errors. */
  readonly hiddenNames: ReadonlySet<string>;
  /** Those of them that such code may copy, assign or free, as opposed to following (`p->x`) or printing them. */
  readonly hiddenValues: ReadonlySet<string>;
}

export type ExprOf<K extends Expr['kind']> = Expr & { readonly kind: K };
export type StmtOf<K extends Stmt['kind']> = Stmt & { readonly kind: K };
export type TypeRefOf<K extends TypeRef['kind']> = TypeRef & { readonly kind: K };

/** The last part of a name, which is all that most callers need. */
export function lastPart(name: Name): NamePart {
  return name.parts.at(-1)!;
}

/** Whether `auto` or `decltype` lies under the type's pointers and references. */
export function isDeduced(ref: TypeRef): boolean {
  return 'to' in ref ? isDeduced(ref.to) : ref.kind === 'auto' || ref.kind === 'decltype';
}
