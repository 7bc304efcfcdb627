/** Who owns what in a program. Every answer is worked out on first use. */
import { Analyzer } from '../analysis/analyzer';
import type { Variable } from '../model/entities';
import type { Program } from '../model/program';
import { cached } from '../source/maps';
import { Frees } from './frees';
import { inferRole } from './inferred-roles';
import { Provenance } from './provenance';
import { statedRole, type Role, type Verdict } from './roles';
import { parameterRole, resultRole } from './signature-roles';
import { Slots } from './uses/slots';

export class Ownership {
  readonly slots: Slots;
  readonly provenance: Provenance;
  readonly frees: Frees;
  private readonly verdicts = new Map<Variable, Verdict>();
  private readonly baseRoles = new Map<Variable, Role>();
  private readonly shared = new Map<unknown, unknown>();
  private nested = false;

  constructor(
    readonly program: Program,
    readonly analyzer = new Analyzer(program),
  ) {
    this.slots = new Slots(program);
    this.provenance = new Provenance(this.slots);
    this.frees = new Frees(program, this.analyzer, this.provenance);
  }

  /** The role of a field, global, parameter or result that holds pointers. */
  verdictOf(variable: Variable): Verdict {
    return cached(this.verdicts, variable, () => this.judge(variable));
  }

  roleOf(variable: Variable): Role {
    return this.verdictOf(variable).role;
  }

  /** The role as far as it shows without asking for others, so that two roles never wait for each other. */
  baseRoleOf(variable: Variable): Role {
    if (this.nested) return statedRole(variable)?.role ?? 'unknown';
    return cached(this.baseRoles, variable, () => {
      this.nested = true;
      try {
        return this.judge(variable).role;
      } finally {
        this.nested = false;
      }
    });
  }

  /** The one result of a whole-program analysis that several files or rules ask for. */
  once<T>(analysis: (ownership: Ownership) => T): T {
    return cached(this.shared, analysis, () => analysis(this)) as T;
  }

  private judge(variable: Variable): Verdict {
    const stated = statedRole(variable);
    if (stated) return stated;
    if (variable.storage === 'parameter') return parameterRole(this, variable);
    return variable.storage === 'return' ? resultRole(this, variable) : inferRole(this, variable);
  }
}
