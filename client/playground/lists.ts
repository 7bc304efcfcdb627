/** The findings and the roles, as lists. */
import { isFault } from '../../server/src/rules/rule';
import type { FindingResult, FixResult, Location } from '../../server/src/service/results';
import { button, element, marked } from '../views/dom';
import type { Check } from './requests';

export interface ListActions {
  goTo(place: Pick<Location, 'line' | 'column'>): void;
  trace(index: number): void;
  preview(fix: FixResult): void;
}

const MEANINGS = {
  owning: 'owns its object',
  shared: 'shares its object',
  observing: 'observes an object that something else keeps alive',
  unknown: 'has a role that the code does not show',
};

export function findingList({ findings, skipped }: Check, actions: ListActions): HTMLElement {
  if (findings.length + skipped.length === 0)
    return element(
      'p',
      { className: 'empty' },
      'No findings. ownlint stays silent where it is unsure, so this is no proof that the code is right.',
    );
  return element(
    'ul',
    { className: 'cards' },
    ...findings.map((finding, index) => findingCard(finding, index, actions)),
    ...skipped.map(({ line, message }) =>
      element(
        'li',
        { className: 'skipped' },
        element('h2', {}, 'not read', lineButton({ line, column: 1 }, actions)),
        element('p', {}, ...marked(message)),
      ),
    ),
  );
}

function findingCard(finding: FindingResult, index: number, actions: ListActions): HTMLElement {
  const { severity, rule, message, fixes, withheld, line, column } = finding;
  const card = element(
    'li',
    { className: `finding ${severity}` },
    element('h2', {}, `${severity} `, element('span', { className: 'rule' }, rule), lineButton(finding, actions)),
    element('p', { className: 'message' }, ...marked(message)),
    element(
      'div',
      { className: 'bar' },
      isFault(finding) && button('Show what happens', () => actions.trace(index), { className: 'primary' }),
      ...fixes.map((fix) =>
        element(
          'button',
          { type: 'button', className: 'fix', onclick: () => actions.preview(fix) },
          ...marked(`Fix: ${fix.title}…`),
        ),
      ),
    ),
    ...withheld.map(({ title, reason, line: at }) =>
      element(
        'p',
        { className: 'aside' },
        ...marked(`${title}: withheld because ${reason}${at ? ` (line ${at})` : ''}.`),
      ),
    ),
  );
  Object.assign(card.dataset, { rule, line, column });
  return card;
}

export function roleList({ roles }: Check, actions: ListActions): HTMLElement {
  if (roles.length === 0)
    return element('p', { className: 'empty' }, 'No field, parameter or result here holds a pointer.');
  return element(
    'ul',
    { className: 'cards' },
    ...roles.map((each) =>
      element(
        'li',
        { className: each.role },
        element(
          'h2',
          {},
          element('span', {}, element('code', {}, each.name), ` ${MEANINGS[each.role]}`),
          lineButton(each, actions),
        ),
        ...each.evidence.map((line) => element('p', { className: 'aside' }, ...marked(line))),
      ),
    ),
  );
}

function lineButton(place: Pick<Location, 'line' | 'column'>, actions: ListActions): HTMLElement {
  return button(`line ${place.line}`, () => actions.goTo(place), { className: 'link' });
}
