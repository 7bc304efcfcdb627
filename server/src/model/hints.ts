/**
 * What a name suggests. This is the one file in which spelling decides anything. A hint matches whole words, and only
 * chooses between readings that the code leaves open: it never overrides code in view, and never makes an error.
 */

/** `m_pPrevNode`, `prev_` and `PREV_NODE` all hold the word `prev`. */
export function wordsOf(name: string): string[] {
  return name
    .replace(/([a-z\d])([A-Z])/g, '$1_$2')
    .toLowerCase()
    .split(/[_\d]+/)
    .filter(Boolean);
}

function anyOf(list: string): (name: string) => boolean {
  const words = new Set(list.split(/\s+/));
  return (name) => wordsOf(name).some((word) => words.has(word));
}

const BACK_LINKS = 'parent par prev previous prior pred predecessor owner father mother up back';

export const soundsLikeBackLink = anyOf(BACK_LINKS);

/** A back link, or a second pointer into a structure that something else holds. */
export const soundsLikeObserver = anyOf(
  `${BACK_LINKS} tail last rear end current cur curr cursor selected active focused iter iterator`,
);

// The hints below are for functions and macros whose code is out of view.

export const soundsLikeEndingProgram = anyOf('exit abort fatal panic die throw raise unreachable fail except');

export const soundsLikeAssertion = anyOf('assert check dcheck qcheck require expect verify');

/** An assertion that its first argument is true, unlike `ASSERT_EQ` or `assert_not_null`. */
export function soundsLikeAssertingTruth(name: string): boolean {
  return /^(?:\w*assert(?:_true|_msg|_x)?|EXPECT_TRUE|[DQ]?CHECK|REQUIRE)$/i.test(name);
}

export const soundsLikeBranchHint = anyOf('likely unlikely');

/** Functions in the style of C borrow plain data, unless their name says otherwise. */
export const soundsLikeTaking = anyOf(
  `free delete destroy release dispose close unref take adopt own add append push insert attach register set post put
  send submit create enqueue`,
);

/** A macro may assign to its arguments. */
export function soundsLikeMacro(name: string): boolean {
  return /^[A-Z][A-Z_\d]+$/.test(name);
}

/** The argument of `LOG(FATAL)` and its kin. */
export function soundsLikeFatalLevel(name: string): boolean {
  return /(?:^|_)FATAL$/.test(name);
}

/** Test frameworks define each test with a macro, which reads like the head of a function. */
export function soundsLikeTestMacro(name: string): boolean {
  return soundsLikeMacro(name) && wordsOf(name).includes('test');
}
