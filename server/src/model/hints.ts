/**
 * What a name suggests. This is the one file in which spelling decides anything. A hint matches whole words, and only
 * chooses between readings that the code leaves open: it never overrides code in view, and never makes an error.
 */

/** `m_pPrevNode`, `prev_` and `PREV_NODE` all hold the word `prev`. */
export function wordsOf(name: string): string[] {
  return name
    .replace(/([a-z\d](?=[A-Z])|[A-Z](?=[A-Z][a-z]))/g, '$1_')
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

/** The back link of a sequence, unlike one that leads up a tree, and the link that answers it. */
export const soundsLikePrevious = anyOf('prev previous prior pred predecessor back');
export const soundsLikeNext = anyOf('next nxt succ successor forward following');

/** A link from a whole down to its parts. */
export const soundsLikeChild = anyOf(
  `child children childs kid kids left right nodes sub subs son sons branches down subtrees subnodes subdirs
  subdirectories subfolders subitems subtasks subviews submenus subcategories subgroups subordinates`,
);

export function soundsLikeForwardLink(name: string): boolean {
  return soundsLikeNext(name) || soundsLikeChild(name);
}

/** The pointer by which a structure is held, where no code in view shows that. */
export const soundsLikeFront = anyOf('head root first front start top list tree');

/** A pointer to one's own class may chain a list, or lead to an enclosing object, which stays a short way. */
export const soundsLikeOnwardLink = anyOf('next nxt link rest tail succ successor following below under');
export const soundsLikeEnclosing = anyOf('outer enclosing base super caller cause');

/** A loop that drops the nodes it passes may mean to, or may mean to look at them. */
export const soundsLikeRemoving = anyOf(
  `pop erase remove clear drop delete del destroy free trim prune purge drain flush consume dequeue take discard release
  reset expire evict skip advance unlink cleanup shrink`,
);
export const soundsLikeLooking = anyOf(
  `print show display dump size length count find contains has get search lookup sum total last at max min traverse
  append insert add push`,
);

const soundsLikeResource = anyOf(
  `mutex lock spinlock rwlock thread pthread atomic ptr pointer stream istream ostream iostream fstream ifstream ofstream
  file socket timer cond condvar condition sema semaphore event guard copy copyable noncopyable uncopyable handle context
  service strand signal scoped unique critical`,
);

/** A type from a header out of view that is no plain value. Qt's classes start with a `Q`. */
export function soundsLikeUncopyable(name: string): boolean {
  return soundsLikeResource(name) || /^Q[A-Z]/.test(name);
}

export const soundsLikeTail = anyOf('tail rear');

/** Nodes on such a list are spare memory, and their links mean nothing once they are handed out. */
export const soundsLikeSpareNodes = anyOf(
  'free pool spare unused recycle recycled alloc allocate allocator retire retired garbage arena',
);

// Where no caller is in view, these say how an object is meant to be used: completed by one call, or ended by one.
export function soundsLikeStarting(name: string): boolean {
  return /^(?:init|initiali[sz]e|start|open|set ?up)\b/.test(wordsOf(name).join(' '));
}

export const soundsLikeFinalAct = anyOf(
  'destroy destruct dispose free cleanup shutdown tear teardown finalize deinit uninit fini exit',
);

/** `setBuffer` or `onClose`, but not `setUp`. */
export function soundsLikeSetter(name: string): boolean {
  const [verb, noun] = wordsOf(name);
  return (verb === 'set' || verb === 'on') && noun !== 'up';
}

/** An alias that is out of view. */
export const soundsLikeReferenceType = anyOf('ref reference');

/** A call by which a function lets its callbacks run before it goes on. */
export const soundsLikeAwaitingCallbacks = anyOf('get join wait run exec execute spin emit notify fire dispatch');

/** A local that keeps other threads out, or keeps them from freeing what this one reads. */
export const soundsLikeThreadGuard = anyOf('lock spinlock locker guard hazard epoch');

/** A call that returns once no other thread can be reading. */
export const soundsLikeGracePeriod = anyOf('sync synchronize synchronise wait quiesce quiescent quiescence grace');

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
